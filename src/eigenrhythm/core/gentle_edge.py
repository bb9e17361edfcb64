"""Telling the fall of a low-pass filter from the flank of a peak, which can be as steep.

A flank follows a rise, and ends on the background. A filter takes the spectrum under it.
"""

from dataclasses import dataclass

import numpy as np

from eigenrhythm.core.signal import Array

_STEPS = 24  # per octave
_THIRD = _STEPS // 3
_FIRST = 14.0  # Hz; below this lies alpha's flank
_LOWEST_GENTLE = 22.0  # Hz; below this, alpha and beta can merge into a shoulder of the same shape
_FALL = 7.5  # dB in a third of an octave; a spectrum that falls as 1/f^4 loses 4
_UNDER, _CLEARLY_UNDER = 3.0, 6.0  # dB
_SLOPES = np.arange(0, 12.1, 0.5)  # dB per octave, of a background
_HIDING_SLOPE = 4.5  # on a steeper background, a peak may show no rise


@dataclass(frozen=True)
class Falls:
    """What a spectrum does in the third of an octave above each of some frequencies. In dB."""

    frequency: Array
    fall: Array
    under: Array  # how far it ends below the background of the octave before
    rise: Array  # within that octave
    slope: Array  # of the background, per octave

    @classmethod
    def of(cls, frequency: Array, level: Array, lasting: Array) -> "Falls":
        """`lasting` is the highest level from each frequency on."""
        octave = np.arange(np.log2(_FIRST / 8), np.log2(frequency[-1]), 1 / _STEPS)
        level, lasting = (np.interp(2**octave, frequency, each) for each in (level, lasting))
        rows = []
        for at in range(3 * _STEPS, len(octave) - _THIRD):
            end, before = at + _THIRD, level[at - _STEPS : at + 1]
            slope = _slope_beneath(level[at - 3 * _STEPS : at + 1])
            background = (before - slope * (octave[end] - octave[at - _STEPS : at + 1])).min()
            rise = (before - np.minimum.accumulate(before)).max()
            drops = level[at] - lasting[end], background - lasting[end]
            rows.append((2 ** octave[at], *drops, rise, slope))
        return cls(*np.reshape(rows, (-1, 5)).T)

    @property
    def are_only_flanks(self) -> bool:
        return bool(len(self.fall) and (self.under - self.rise <= _UNDER).all())

    @property
    def first_filtered(self) -> float | None:
        """The lowest frequency above which the spectrum falls as no peak's flank would."""
        doubt = 2 * (self.rise + np.maximum(self.slope - _HIDING_SLOPE, 0))
        is_clear = (self.fall > _FALL) & (self.under - doubt > _CLEARLY_UNDER)
        found = self.frequency[is_clear & (self.frequency >= _LOWEST_GENTLE)]
        return float(found[0]) if len(found) else None


def _slope_beneath(level: Array) -> float:
    """Of the line under three octaves that is highest where the last of them begins."""
    octaves = np.arange(len(level)) / _STEPS - 2
    return float(_SLOPES[(level + _SLOPES[:, None] * octaves).min(axis=1).argmax()])
