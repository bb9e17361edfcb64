"""What each band's significant oscillators add to every place's variance."""

import numpy as np

from eigenrhythm.core.band_limits import cut_at
from eigenrhythm.core.places import channels_of
from eigenrhythm.core.spectra import squared_unit
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.oca.settings import study_bands
from eigenrhythm.methods.oca.summaries import members
from eigenrhythm.pipeline.maps import RecordingMaps
from eigenrhythm.pipeline.results import Asked


def read(asked: Asked) -> list[RecordingMaps]:
    """A band without a significant oscillator has no map."""
    bands, found = study_bands({**asked.bands, **cut_at(asked.bands, asked.bands_top)}), []
    for fit, path in zip(asked.files["fits"], asked.files["summaries"], strict=True):
        summary = read_dataset(path).assign_attrs(quality=read_dataset(fit).attrs["quality"])
        power = np.abs(summary["map"].values) ** 2
        sums = {f"oca_{b}_power_map": power[members(summary, bands[b])].sum(axis=0) for b in bands}
        values = {name: np.where(each > 0, each, np.nan) for name, each in sums.items()}
        units = dict.fromkeys(values, squared_unit(summary["map"].attrs["units"]))
        found.append(RecordingMaps(channels_of(summary), values, units))
    return found
