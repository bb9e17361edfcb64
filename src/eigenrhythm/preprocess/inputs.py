"""What an estimator's `fit` accepts, as a Signal. Nothing is cleaned here: faults are refused."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from eigenrhythm.core.errors import DataError
from eigenrhythm.core.runs import true_runs
from eigenrhythm.core.signal import Array, Signal


def as_signal(inst: Any, sfreq: float | None) -> Signal:
    if hasattr(inst, "info") and hasattr(inst, "get_data"):
        return _from_mne(inst, sfreq)
    if not isinstance(sfreq, Real) or not 0 < sfreq < np.inf:
        raise DataError(f"An array needs its sampling rate in Hz, as sfreq=120; got {sfreq!r}.")
    epochs = _as_epochs(inst)
    count, m, length = epochs.shape
    names, onsets = [str(i) for i in range(m)], np.arange(count) * length / float(sfreq)
    signal = Signal(
        np.hstack(list(epochs)), float(sfreq), np.full(count, length), onsets, names, ["misc"] * m
    )
    _require_usable(signal)
    return signal


def _as_epochs(inst: Any) -> Array:
    expected = "Give an mne Raw or Epochs, or channels x times, or epochs x channels x times."
    try:
        values = np.asarray(inst)
    except ValueError:
        raise DataError(f"The epochs differ in shape. {expected}") from None
    if values.dtype.kind not in "fiu" or values.ndim not in (2, 3) or not values.size:
        raise DataError(f"Cannot fit {values.dtype} data of shape {values.shape}. {expected}")
    epochs = values.astype(np.float64, copy=False).reshape(-1, *values.shape[-2:])
    if np.ma.is_masked(inst):
        raise DataError(
            "The array has masked samples. Use a Raw with those spans annotated as bad."
        )
    if epochs.shape[1] > len(epochs) * epochs.shape[2]:
        raise DataError(
            f"An array of shape {values.shape} has more channels than samples. Time must be the "
            "last axis: transpose it."
        )
    return epochs


def _from_mne(inst: Any, sfreq: float | None) -> Signal:
    import mne

    from eigenrhythm.preprocess import header, masks

    if not isinstance(inst, mne.io.BaseRaw | mne.BaseEpochs):
        raise DataError(
            f"Cannot fit {type(inst).__name__}. Give an mne Raw or Epochs, or an array."
        )
    if sfreq is not None and not np.isclose(sfreq, inst.info["sfreq"]):
        raise DataError(
            f"sfreq is {sfreq:g}, but the data say {inst.info['sfreq']:g}. Leave it out."
        )
    picks = header.good_data_channels(inst.info)
    data = inst.get_data(picks, verbose="error")
    if isinstance(inst, mne.io.BaseRaw):
        good, cuts = masks.annotated(inst)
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
