"""Oscillators that are artefacts, or may be."""

import numpy as np

from eigenrhythm.core.flags import MAINS, flag_modes
from eigenrhythm.core.mains import folded
from eigenrhythm.core.signal import Array, Signal

NO_SIGNAL = ("negligible", "line_noise")  # the flags that rule out a rhythm
_MARGIN = 1.0  # Hz
_TONE_SECONDS = 1.0  # of damping time; no brain rhythm this fast lasts as long


def flag_oscillators(frequency: Array, seconds: Array, signal: Signal) -> Array:
    """A steady tone at either mains frequency is line noise, whichever the header names."""
    aliases = [abs(folded(line, signal)) for line in MAINS]
    places = np.append(_harmonics(MAINS, signal.sfreq), [f for f in aliases if f >= 20])
    at_mains = (np.abs(frequency[:, None] - places) <= _MARGIN).any(axis=1)
    flags = flag_modes(frequency, seconds, signal.attrs())
    return np.where(at_mains & (seconds >= _TONE_SECONDS), "line_noise", flags)


def lines_to_skip(frequency: Array, flags: Array, signal: Signal) -> Array:
    """Where mains power may lie, which must not make a peak of a broad oscillator beside it."""
    mains = (signal.line_freq,) if signal.line_freq else MAINS
    return np.append(_harmonics(mains, signal.sfreq), frequency[flags == "line_noise"])


def _harmonics(mains: tuple[float, ...], sfreq: float) -> Array:
    return np.concatenate([np.arange(line, sfreq / 2 + _MARGIN, line) for line in mains])
