"""Whether a sampling rate suits the frequencies that a recording holds, and which would."""

import math
from typing import Any

import numpy as np

from eigenrhythm.core.mains import mains_lines
from eigenrhythm.core.passband import Passband, with_measured_edges
from eigenrhythm.core.signal import Signal

LAG_SECONDS = 0.1  # the past that the default model sees: 12 lags at 120 Hz
_LOWEST_RATE = 10.0


def rate_for(passband: Passband) -> float:
    """A round rate whose Nyquist frequency is in the usable band; infinite without an edge."""
    if passband.usable is None:
        return math.inf
    step = 10 if passband.usable >= 20 else 2
    return float(max(step * math.floor(2 * passband.usable / step), _LOWEST_RATE))


def order_for(sfreq: float) -> int:
    return max(round(LAG_SECONDS * sfreq), 4)


def rate_advice(passband: Passband, sfreq: float) -> str:
    """Why the rate does not suit the data, and what to set; or an empty string."""
    if passband.suits(sfreq):
        return ""
    rate = rate_for(passband)
    return (
        f"The data are low-pass filtered or upsampled, and hold little above about {rate / 2:g} "
        f"Hz. At {sfreq:g} Hz the model fills the empty band with long poles, which inflates "
        f"damping times and can hide rhythms. Set preprocess.sfreq: {rate:g} and sse.order: "
        f"{order_for(rate)}, or in Python resample to {rate:g} Hz and use order={order_for(rate)}."
    )


def measured(signal: Signal, passband: Passband) -> tuple[Signal, dict[str, Any]]:
    """The signal with its true edges, and its attributes with the notches and lines found."""
    signal = with_measured_edges(signal, passband)
    found = {
        "notch_limits": np.ravel(passband.notches),
        "mains_lines": np.array(mains_lines(passband.lines, signal)),
    }
    return signal, signal.attrs() | {key: v for key, v in found.items() if len(v)}
