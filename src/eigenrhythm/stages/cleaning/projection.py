"""The header of the cleaned channels, and the projectors that act on them."""

from dataclasses import replace

import mne
import numpy as np

from eigenrhythm.core.signal import MEG_TYPES, Array, Signal


def output_info(info: mne.Info, names: list[str], average_reference: bool) -> mne.Info:
    """With projectors that have yet to be applied to these channels."""
    blank = mne.io.RawArray(np.zeros((info["nchan"], 1)), info, verbose="error")
    has_meg = set(info.get_channel_types(names)) & set(MEG_TYPES)
    # The forward model needs the reference channels to follow the data's compensation.
    references = mne.pick_types(info, meg=False, ref_meg=True, exclude=()) if has_meg else []
    blank.pick(names + [info.ch_names[row] for row in references], verbose="error")
    for each in blank.info["projs"]:
        each["active"] = False  # those in force must hold again now that channels are gone
    blank.del_proj(
        [
            i
            for i, p in enumerate(blank.info["projs"])
            if not set(p["data"]["col_names"]) & set(names)
        ]
    )
    if "eeg" in blank and average_reference:
        blank.set_eeg_reference(projection=True, ch_type="eeg", verbose="error")
    return blank.info


def projected(signal: Signal, info: mne.Info) -> Signal:
    if not info["projs"]:
        return signal
    return replace(signal, data=projector(info, len(signal.data)) @ signal.data)


def projector(info: mne.Info, count: int) -> Array:
    """For the first `count` channels; reference channels follow them."""
    info = mne.pick_info(info, list(range(count)), verbose="error")
    identity = mne.io.RawArray(np.eye(count), info, verbose="error")
    return np.asarray(identity.apply_proj(verbose="error").get_data())
