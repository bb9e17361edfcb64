"""What an estimator's `fit` accepts, as a Signal. Nothing is cleaned here: faults are refused."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from eigenrhythm.core.errors import DataError
from eigenrhythm.core.runs import true_runs
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.stages.inputs.formats.axes import step_sizes
from eigenrhythm.stages.inputs.overlap import counted_once


def as_signal(inst: Any, sfreq: float | None, whole_epochs: bool = False) -> Signal:
    """Epochs that overlap are joined, unless a result is wanted for each of the `whole_epochs`."""
    signal = _from_mne(inst, sfreq) if _is_mne(inst) else _from_array(inst, sfreq)
    return signal if whole_epochs or is_continuous(inst) else counted_once(signal)


def _from_array(inst: Any, sfreq: float | None) -> Signal:
    if not isinstance(sfreq, Real) or not 0 < sfreq < np.inf:
        raise DataError(f"An array needs its sampling rate in Hz, as sfreq=120; got {sfreq!r}.")
    segments = _segments_of(inst)
    m, lengths = len(segments[0]), np.array([segment.shape[1] for segment in segments])
    if m > lengths.sum() or _is_time_in_the_middle(segments):
        raise DataError(
            f"The array has {m} channels and {lengths.max()} samples. Time must be the last axis, "
            "after any epochs and the channels: transpose it."
        )
    names, onsets = [str(i) for i in range(m)], (np.cumsum(lengths) - lengths) / float(sfreq)
    signal = Signal(np.hstack(segments), float(sfreq), lengths, onsets, names, ["misc"] * m)
    _require_usable(signal)
    return signal


def _is_time_in_the_middle(segments: list[Array]) -> bool:
    """As in EEGLAB's channels x times x epochs, whose neighbours in time are the most alike."""
    if len({each.shape for each in segments}) > 1 or np.less_equal(*segments[0].shape):
        return False
    _, middle, last = step_sizes(np.array(segments))
    return last > 2 * middle


def as_fitted(
    inst: Any, sfreq: float | None, names: list[str], fitted_sfreq: float, whole_epochs: bool
) -> Signal:
    """New data for a fitted model. An array is taken to be at the model's rate."""
    is_array = not _is_mne(inst)
    signal = as_signal(inst, fitted_sfreq if is_array and sfreq is None else sfreq, whole_epochs)
    return matching(signal, names, fitted_sfreq, is_array)


def matching(signal: Signal, names: list[str], sfreq: float, by_position: bool) -> Signal:
    """The model's channels, in its order. An array's rows have no names to go by."""
    if not np.isclose(signal.sfreq, sfreq):
        raise DataError(f"The model is at {sfreq:g} Hz, not {signal.sfreq:g} Hz. Resample to it.")
    if by_position:
        if len(signal.data) != len(names):
            raise DataError(
                f"The model has {len(names)} channels, and the array {len(signal.data)}. Give the "
                "same channels, in the same order."
            )
        return replace(signal, ch_names=names)
    if absent := [name for name in names if name not in signal.ch_names]:
        raise DataError(
            f"The model's channel(s) {', '.join(absent)} are bad or absent. Interpolate them, fit "
            "without them, or leave this recording out."
        )
    return signal.pick(names)


def is_continuous(inst: Any) -> bool:
    """A Raw or channels x times, as opposed to epochs."""
    if _is_mne(inst):
        return not hasattr(inst, "events")
    return np.ndim(inst[0]) == 1


def _is_mne(inst: Any) -> bool:
    return hasattr(inst, "info") and hasattr(inst, "get_data")


def _segments_of(inst: Any) -> list[Array]:
    expected = "Give an mne Raw or Epochs, or channels x times, or epochs x channels x times."
    listed = isinstance(inst, list | tuple) and all(np.ndim(each) == 2 for each in inst)
    segments: list[Array] = []
    for part in inst if listed else [inst]:
        if np.ma.is_masked(part):
            raise DataError("The array has masked samples. Use a Raw with those spans marked bad.")
        try:
            values = np.asarray(part)
        except ValueError:
            raise DataError(f"The channels differ in length. {expected}") from None
        if values.dtype.kind not in "fiu" or values.ndim not in (2, 3) or not values.size:
            raise DataError(f"Cannot fit {values.dtype} data of shape {values.shape}. {expected}")
        segments += list(values.astype(np.float64, copy=False).reshape(-1, *values.shape[-2:]))
    if len({len(segment) for segment in segments}) != 1:
        raise DataError(f"There must be epochs, all with the same channels. {expected}")
    return segments


def _from_mne(inst: Any, sfreq: float | None) -> Signal:
    import mne

    from eigenrhythm.stages.inputs import header, masks

    if not isinstance(inst, mne.io.BaseRaw | mne.BaseEpochs):
        raise DataError(
            f"Cannot fit {type(inst).__name__}. Give an mne Raw or Epochs, or an array."
        )
    if sfreq is not None and not np.isclose(sfreq, inst.info["sfreq"]):
        raise DataError(
            f"sfreq is {sfreq:g}, but the data say {inst.info['sfreq']:g}. Leave it out."
        )
    if not all(projector["active"] for projector in inst.info["projs"]):
        inst = inst.copy().load_data().apply_proj(verbose="error")
    picks = header.good_data_channels(inst.info)
    data = inst.get_data(picks, verbose="error")
    if isinstance(inst, mne.io.BaseRaw):
        good, cuts = masks.annotated(inst)
        good &= ~masks.marked_in(inst, [inst.ch_names[row] for row in picks]).any(axis=0)
        spans = masks.split_at(true_runs(good), cuts)
        segments = [data[:, start:stop] for start, stop in spans]
        onsets = spans[:, 0] / inst.info["sfreq"]
    else:
        segments, onsets = list(data), np.arange(len(data)) * data.shape[2] / inst.info["sfreq"]
    if not segments:
        raise DataError(
            "All of the data are marked as bad. Check the annotations or the rejection."
        )
    info = mne.pick_info(inst.info, picks, verbose="error")
    signal = header.signal_from(segments, onsets, info)
    _require_usable(signal)
    return replace(signal, rank=sum(header.decide_rank(signal, info, applied_only=True).values()))


def _require_usable(signal: Signal) -> None:
    names = np.array(signal.ch_names)
    if (broken := ~np.isfinite(signal.data).all(axis=1)).any():
        raise DataError(
            f"Channel(s) {', '.join(names[broken])} hold NaN or infinite values. Leave those "
            "channels out, or use a Raw with those spans annotated as bad."
        )
    if (flat := np.ptp(signal.data, axis=1) == 0).any():
        raise DataError(f"Channel(s) {', '.join(names[flat])} are flat. Leave them out.")
