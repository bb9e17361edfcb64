"""The stretches of a file that are cleaned together, and the condition that each belongs to."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from eigenrhythm.core.signal import Array, Signal

OUTSIDE = -1


@dataclass(frozen=True)
class Blocks:
    conditions: Array  # a number for each sample of the file, or OUTSIDE
    sfreq: float
    wanted: int = 0  # the condition whose time is accounted for

    @classmethod
    def whole(cls, n_times: int, sfreq: float) -> Self:
        return cls(np.zeros(n_times, np.int16), sfreq)

    @property
    def inside(self) -> Array:
        return np.asarray(self.conditions != OUTSIDE)

    @property
    def own(self) -> Array:
        return np.asarray(self.conditions == self.wanted)

    @property
    def seconds(self) -> float:
        return float(self.own.sum() / self.sfreq)

    @property
    def edges(self) -> Array:
        return np.flatnonzero(np.diff(self.conditions)) + 1

    def of_segments(self, signal: Signal) -> Array:
        """Each one's condition. By their middles, since resampling may move an edge by a sample."""
        middles = (signal.onsets + signal.lengths / signal.sfreq / 2) * self.sfreq
        return np.asarray(
            self.conditions[np.minimum(middles.astype(int), len(self.conditions) - 1)]
        )

    def own_segments(self, signal: Signal) -> Array:
        return np.asarray(self.of_segments(signal) == self.wanted)

    def own_seconds(self, signal: Signal) -> float:
        return float(signal.lengths[self.own_segments(signal)].sum() / signal.sfreq)
