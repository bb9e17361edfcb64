"""Projectors against blinks and heartbeats, by MNE's signal-space projection."""

import mne
import numpy as np

from eigenrhythm.core.errors import warn
from eigenrhythm.core.signal import MEG_TYPES, Signal
from eigenrhythm.stages.inputs.formats.pieces import joined

_NEAR_THE_EYES = ("Fp1", "Fp2", "Fpz")
_MIN_EVENTS = 5


def _monitored_raw(signal: Signal, info: mne.Info, monitors: Signal | None) -> mne.io.RawArray:
    """The signal with its EOG and ECG channels."""
    parts = [signal, monitors] if monitors else [signal]
    names = [name for part in parts for name in part.ch_names]
    types = [kind for part in parts for kind in part.ch_types]
    both = mne.create_info(names, signal.sfreq, types)
    for channel, model in zip(both["chs"][: len(signal.ch_names)], info["chs"], strict=False):
        channel.update(loc=model["loc"], coil_type=model["coil_type"])
    data = np.vstack([part.data for part in parts])
    return joined(np.split(data, np.cumsum(signal.lengths)[:-1], axis=1), both)


def _witnesses(raw: mne.io.BaseRaw) -> dict[str, list[str] | None]:
    """The channels that show each artefact. None is MNE's synthetic ECG, made from the MEG."""
    types = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    eog, ecg = ([name for name in types if types[name] == kind] for kind in ("eog", "ecg"))
    found: dict[str, list[str] | None] = {}
    if eyes := eog or [name for name in _NEAR_THE_EYES if name in types]:
        found["eye"] = eyes
    if ecg or set(MEG_TYPES) & set(types.values()):
        found["heart"] = ecg[:1] or None
    for artefact in {"eye", "heart"} - set(found):
        warn(f"No channel shows the {artefact} artefact, so it was not removed.")
    return found


def projectors(
    signal: Signal, info: mne.Info, monitors: Signal | None
) -> tuple[list[mne.Projection], str]:
    """One vector per artefact and sensor type, from the mean of its events."""
    raw, found, counts = _monitored_raw(signal, info, monitors), [], []
    for artefact, names in _witnesses(raw).items():
        if artefact == "eye":
            epochs = mne.preprocessing.create_eog_epochs(raw, names, verbose="error")
        else:
            epochs = mne.preprocessing.create_ecg_epochs(
                raw, names and names[0], tmin=-0.2, tmax=0.4, verbose="error"
            )
        if len(epochs) < _MIN_EVENTS:
            warn(f"Only {len(epochs)} {artefact} event(s) were found, too few to remove them.")
            continue
        found += mne.compute_proj_evoked(
            epochs.average(), 1, 1, 1, desc_prefix=artefact, verbose="error"
        )
        counts.append(f"{len(epochs)} {artefact} events")
    return (
        found,
        f"SSP made {len(found)} projector(s) from {' and '.join(counts) or 'no events'}.",
    )
