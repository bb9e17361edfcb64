"""Lab Streaming Layer's files: one stream of EEG, with the others' markers as its events."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from eigenrhythm.core.errors import DataError
from eigenrhythm.stages.inputs.formats.arrays import Stored, as_raw, require_rate
from eigenrhythm.stages.inputs.formats.clocks import read_clock
from eigenrhythm.stages.inputs.units import volts_in

Stream = dict[str, Any]

_BRAIN = ("eeg", "exg")
_MONITORS = ("eog", "ecg", "emg")


def read_xdf(path: Path) -> mne.io.BaseRaw:
    import pyxdf

    streams = pyxdf.load_xdf(path, dejitter_timestamps=False)[0]
    streams = [each for each in streams if len(each["time_stamps"])]
    markers = [each for each in streams if _is_markers(each["info"])]
    stream = _of_the_brain([each for each in streams if not _is_markers(each["info"])], path)
    times, rate = stream["time_stamps"], float(_text(stream["info"], "nominal_srate"))
    if not (clock := read_clock(times)):
        raise DataError(f"The time stamps of {path.name} do not rise. Export it as EDF.")
    require_rate(path, rate, 1 / clock.period)
    values = np.asarray(stream["time_series"])
    described = _child(_child(stream["info"], "desc"), "channels").get("channel", [])
    channels = described if len(described) == values.shape[1] else [{}] * values.shape[1]
    names = [_text(each, "label") or _text(each, "name") for each in channels]
    kinds = [_text(each, "type").lower() or "eeg" for each in channels]
    kinds = ["eeg" if k in _BRAIN else k if k in _MONITORS else "misc" for k in kinds]
    stored = Stored(
        values,
        [name or f"ch{number}" for number, name in enumerate(names, 1)],
        rate,
        ("time", "channel"),
        np.diff(clock.gaps, prepend=0, append=len(times)),
        [
            (int(np.searchsorted(times, at - 0.5 / rate)), 0, str(label[0]).removesuffix(".0"))
            for each in markers
            for at, label in zip(each["time_stamps"], each["time_series"], strict=True)
            if times[0] - 1 <= at <= times[-1] and str(label[0])
        ],
        kinds=kinds if "eeg" in kinds else ["eeg"] * len(kinds),
        units=[volts_in(_text(each, "unit")) for each in channels],
    )
    return as_raw(stored, path, None)


def _is_markers(info: Stream) -> bool:
    return _text(info, "channel_format") == "string" or not float(_text(info, "nominal_srate"))


def _of_the_brain(streams: list[Stream], path: Path) -> Stream:
    chosen = [each for each in streams if _text(each["info"], "type").lower() in _BRAIN] or streams
    if len(chosen) != 1:
        found = ", ".join(_text(each["info"], "name") for each in chosen) or "none"
        raise DataError(
            f"{path.name} must hold one stream of EEG, and its streams of signals are: {found}. "
            "Export the one that you want, as EDF or BrainVision."
        )
    return chosen[0]


def _child(node: Any, name: str) -> Any:
    """pyxdf gives each element of the header as a list, which holds None if it is empty."""
    return ((node or {}).get(name) or [None])[0] or {}


def _text(node: Any, name: str) -> str:
    return str(_child(node, name) or "").strip()
