"""Time courses made elsewhere, as plain arrays: netCDF, NumPy and MATLAB."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
import numpy as np

from eigenrhythm.core.errors import DataError
from eigenrhythm.core.signal import Array
from eigenrhythm.stages.inputs.formats.axes import USUAL, in_usual_order
from eigenrhythm.stages.inputs.formats.clocks import read_clock
from eigenrhythm.stages.inputs.formats.matlab import texts
from eigenrhythm.stages.inputs.formats.pieces import joined
from eigenrhythm.stages.inputs.stated import state

MAX_CHANNELS = 1000
_AXES = {
    "time": "t|time|sample",
    "epoch": "epoch|trial|rpt|segment|window",
    "channel": "ch|chan|channel|sensor|electrode|parcel|roi|region|label",
}
_SECONDS = {"ms": 1e-3, "milliseconds": 1e-3, "us": 1e-6, "microseconds": 1e-6}
_RATE_NAMES = ("sfreq", "fs", "fsample", "srate")
_LABEL_NAMES = ("label", "labels", "names", "ch_names")


@dataclass(frozen=True)
class Stored:
    values: Array
    names: list[str] | None = None
    sfreq: float | None = None
    axes: Sequence[str] | None = None  # if the file shows their order
    lengths: Array | None = None  # of segments
    events: Sequence[tuple[int, int, str]] = ()  # first sample, samples, label
    notes: Sequence[str] = ()
    n_times: int = 0  # if the file lists its times
    kinds: list[str] | None = None  # MNE's channel types
    units: list[float | None] | None = None  # in volts, as far as the file says


class MissingRate(DataError):
    """An array does not say its sampling rate, and none was given."""


def as_raw(
    stored: Stored, path: Path, sfreq: float | None, axes: Sequence[str] | None = None
) -> mne.io.RawArray:
    values = _channels_by_time(stored, path, axes)
    count = values.shape[-2]
    names = stored.names or [f"ch{number}" for number in range(1, count + 1)]
    if len(set(names)) != count or len(names) != count:
        raise DataError(f"{path.name} has {count} channels, but not as many distinct names.")
    if sfreq and stored.sfreq and not np.isclose(sfreq, stored.sfreq, rtol=1e-3):
        raise DataError(
            f"{path.name} says {stored.sfreq:g} Hz, and the study says {sfreq:g} Hz. Correct one."
        )
    if not (rate := sfreq or stored.sfreq):
        raise MissingRate(
            f"{path.name} does not say its sampling rate. Set input.sfreq, or give the recordings "
            "table a column sfreq."
        )
    pieces = list(values.reshape(-1, *values.shape[-2:]))
    if stored.lengths is not None:
        pieces = [p for each in pieces for p in np.split(each, np.cumsum(stored.lengths)[:-1], 1)]
    units = stored.units or [None] * count
    factors = np.array([unit or 1.0 for unit in units])[:, None]
    raw = joined(
        [factors * p for p in pieces], mne.create_info(names, rate, stored.kinds or "misc")
    )
    state(raw, notes=tuple(stored.notes), units=units)
    if stored.events:
        starts, lengths, labels = zip(*stored.events, strict=True)
        raw.annotations.append(np.array(starts) / rate, np.array(lengths) / rate, list(labels))
    return raw


def require_rate(path: Path, stated: float, measured: float) -> None:
    """An amplifier's crystal and the computer that stamps its samples drift apart a little."""
    if abs(measured / stated - 1) > 0.02:
        raise DataError(
            f"{path.name} states {stated:g} Hz, but its time stamps show {measured:.4g} Hz, so it "
            "lost samples or its rate is wrong. Export it again with the right rate, or exclude it."
        )


def _channels_by_time(stored: Stored, path: Path, axes: Sequence[str] | None) -> Array:
    values = stored.values
    if values.dtype.kind not in "fiu" or values.ndim not in (2, 3):
        raise DataError(
            f"{path.name} holds {values.dtype} of shape {values.shape}. Give real numbers, as "
            "channels x times or epochs x channels x times."
        )
    sizes = {"channel": len(stored.names or ()), "time": stored.n_times}
    values = in_usual_order(
        values, path, stored.axes or axes, {name: size for name, size in sizes.items() if size}
    )
    if values.shape[-2] > MAX_CHANNELS:
        raise DataError(
            f"{path.name} has {values.shape[-2]} channels, and the limit is {MAX_CHANNELS}. "
            "Parcellate it first."
        )
    return values.astype(np.float64)


def from_numpy(path: Path) -> Stored:
    return Stored(np.load(path, allow_pickle=False))


def from_matlab(variables: dict[str, Any], path: Path) -> Stored:
    by_name = {name.lower(): value for name, value in variables.items()}
    values = _only(
        {name: v for name, v in variables.items() if isinstance(v, np.ndarray) and v.ndim > 1}, path
    )
    rate = next((float(by_name[name]) for name in _RATE_NAMES if name in by_name), None)
    names = next((texts(by_name[name]) for name in _LABEL_NAMES if name in by_name), None)
    times = [np.size(by_name[name]) for name in by_name if _axis_called(name) == "time"]
    n_times = next((size for size in times if size in values.shape), 0)
    return Stored(values, names and [name.strip() for name in names], rate, n_times=n_times)


def _axis_called(name: object) -> str:
    found = (kind for kind, words in _AXES.items() if re.fullmatch(f"(?i)({words})s?", str(name)))
    return next(found, "")


def from_netcdf(path: Path) -> Stored:
    import xarray as xr

    data = xr.load_dataset(path, decode_times=False, decode_timedelta=False)
    array = _only({name: each for name, each in data.data_vars.items() if each.ndim > 1}, path)
    attrs = data.attrs | array.attrs
    rate = next((float(attrs[name]) for name in _RATE_NAMES if name in attrs), None)
    kinds = [_axis_called(dim) for dim in array.dims]
    if len(unnamed := set(USUAL[-array.ndim :]) - set(kinds)) == kinds.count("") == 1:
        kinds[kinds.index("")] = unnamed.pop()
    named = dict(zip(kinds, array.dims, strict=True))
    if sorted(kinds) != sorted(USUAL[-array.ndim :]):
        labelled = [dim for dim in array.dims if array[dim].dtype.kind in "OSU"]
        names = array[labelled[0]].values.astype(str).tolist() if len(labelled) == 1 else None
        return Stored(array.values, names, rate, n_times=array.sizes.get(named.get("time"), 0))
    array, time = array.transpose(*map(named.get, USUAL[-array.ndim :])), named["time"]
    lengths = data["segment_length"].values if "segment_length" in data else None
    has_clock = time in array.coords and array[time].dtype.kind == "f"
    if has_clock and (clock := read_clock(array[time].values)):
        unit = _SECONDS.get(array[time].attrs.get("units", "s").partition(" ")[0], 1.0)
        rate = rate or float(f"{1 / (unit * clock.period):.6g}")
        if lengths is None and len(clock.gaps):
            lengths = np.diff(clock.gaps, prepend=0, append=array.shape[-1])
    names = array[array.dims[-2]].values.astype(str).tolist()
    return Stored(array.values, names, rate, USUAL, lengths)


def _only(arrays: dict[Any, Any], path: Path) -> Any:
    if len(arrays) != 1:
        found = ", ".join(map(str, arrays)) or "none"
        raise DataError(
            f"{path.name} must hold one matrix of time courses or one FieldTrip or EEGLAB "
            f"structure, and its matrices are: {found}. Save that one alone."
        )
    return next(iter(arrays.values()))
