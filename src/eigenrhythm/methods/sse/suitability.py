"""Whether a sampling rate suits the frequencies that a recording holds, and which would."""

import math
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from eigenrhythm.core.mains import mains_lines
from eigenrhythm.core.passband import Passband, measure_passband, with_measured_edges
from eigenrhythm.core.signal import Signal

LAG_SECONDS = 0.1  # the past that the default model sees: 12 lags at 120 Hz
_LOWEST_RATE, _LOWEST_ORDER = 10.0, 4


def rate_for(passband: Passband) -> float:
    """A round rate whose Nyquist frequency is in the usable band; infinite without an edge."""
    if passband.usable is None:
        return math.inf
    step = 10 if passband.usable >= 20 else 2
    return float(max(step * math.floor(2 * passband.usable / step), _LOWEST_RATE))


def order_for(sfreq: float) -> int:
    return max(round(LAG_SECONDS * sfreq), _LOWEST_ORDER)


def _order_at(rate: float, sfreq: float, order: int) -> int:
    """The lags that span the same time."""
    return max(round(order * rate / sfreq), min(order, _LOWEST_ORDER))


def rate_note(passband: Passband, sfreq: float, order: int) -> str:
    """That the model is fitted at another rate, and why; or an empty string."""
    if passband.suits(sfreq) or (rate := rate_for(passband)) >= sfreq:
        return ""
    lags = _order_at(rate, sfreq, order)
    return (
        f"The data are low-pass filtered or upsampled, and hold little above about {rate / 2:g} "
        f"Hz, so the eigenmodes' model is fitted at {rate:g} Hz with order {lags}. To treat all "
        f"recordings of a study alike, set preprocess.sfreq: {rate:g} and sse.order: {lags}."
    )


def at_suitable_rate(signal: Signal, order: int) -> tuple[Signal, int, str]:
    """Without an empty band, which a model fills with long poles that then hide the rhythms.

    Also gives the order for that rate, and the `rate_note`.
    """
    passband = measure_passband(signal)
    if not (note := rate_note(passband, signal.sfreq, order)):
        return signal, order, note
    from eigenrhythm.core.filters import resample

    rate, kept = rate_for(passband), signal.lengths > signal.sfreq / _LOWEST_RATE
    segments = [resample(each, signal.sfreq, rate) for each in compress(signal.segments(), kept)]
    slower = replace(
        signal,
        data=np.hstack(segments),
        sfreq=rate,
        lengths=np.array([each.shape[1] for each in segments]),
        onsets=signal.onsets[kept],
        recorded_sfreq=signal.recorded_sfreq or signal.sfreq,
    )
    return slower, _order_at(rate, signal.sfreq, order), note


def measured(signal: Signal, passband: Passband) -> tuple[Signal, dict[str, Any]]:
    """The signal with its true edges, and its attributes with the notches and lines found."""
    signal = with_measured_edges(signal, passband)
    found = {
        "notch_limits": np.ravel(passband.notches),
        "mains_lines": np.array(mains_lines(passband.lines, signal)),
    }
    return signal, signal.attrs() | {key: v for key, v in found.items() if len(v)}
