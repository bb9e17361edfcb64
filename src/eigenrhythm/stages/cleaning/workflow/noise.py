"""A recording's noise file: a covariance, or an empty room cleaned as the recording is."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from eigenrhythm.core.errors import DataError


def read_noise(path: Path, cleaning: dict[str, Any]) -> Any:
    # Imported here, as most jobs have no noise file and MNE is slow to load.
    import mne

    from eigenrhythm.stages.cleaning.clean import clean
    from eigenrhythm.stages.cleaning.settings import CleanSettings
    from eigenrhythm.stages.inputs.read import read_recording

    settings = replace(CleanSettings(**cleaning), for_sources=False, rank=None, reject={})
    settings = replace(settings, eyes_and_heart=None, muscle=None, bad_channels="amplitude")
    try:
        if path.name.endswith(("cov.fif", "cov.fif.gz")):
            return mne.read_cov(path, verbose="error")
        raw = read_recording(path)
        present = [kind for kind in settings.channel_types or [] if kind in raw]
        return clean(raw, replace(settings, channel_types=present or None)).signal
    except (OSError, ValueError) as error:
        raise DataError(
            f"Its noise file {path.name} cannot be used. {error} To do without, empty the column "
            "noise or, with BIDS, set input.empty_rooms: false."
        ) from None
