"""The one rule for which poles are tested. It filters the recording's modes and the null's alike.

A pole that could never be a finding must not set the threshold for those that could.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.bands import within
from eigenrhythm.core.flags import suspect_ranges
from eigenrhythm.core.signal import Array

SLOWEST_HZ = 2.0  # without a band; slower poles are drifts, blinks and high-pass filters
_SLOWEST_SHARE = 0.05  # of the sampling rate, for signals too slow for that limit


@dataclass(frozen=True)
class Tested:
    """Stable poles within the band and outside every gap. Limits are in Hz."""

    sfreq: float
    band: Band | None = None
    gaps: tuple[Band, ...] = ()

    @classmethod
    def of(cls, recording: Mapping[Any, Any], band: Band | None) -> "Tested":
        sfreq = float(recording["sfreq"])
        gaps = tuple(limits for _, limits in suspect_ranges(recording, sfreq / 2))
        return cls(sfreq, band or (min(SLOWEST_HZ, _SLOWEST_SHARE * sfreq), sfreq / 2), gaps)

    def frequencies(self, frequency: Array) -> Array:
        chosen = within(frequency, self.band)
        for gap in self.gaps:
            chosen &= ~within(frequency, gap)
        return chosen

    def poles(self, poles: Array) -> Array:
        frequency = np.abs(np.angle(poles)) / np.pi * (self.sfreq / 2)
        return self.frequencies(frequency) & (np.abs(poles) < 1)

    def borderline(self, poles: Array, error: Array) -> Array:
        """Poles that an error of this size could carry across a limit."""
        found = np.abs(np.abs(poles) - 1) < error
        if found.any():
            found &= self.poles(poles / 2)
        distance = np.abs(np.abs(np.angle(poles))[:, None] - self._inner_limits)
        return np.asarray(found | (distance < error[:, None]).any(axis=1))

    @cached_property
    def _inner_limits(self) -> Array:
        """As angles."""
        limits = np.ravel([self.band or (0, 0), *self.gaps]) * (2 * np.pi / self.sfreq)
        return np.asarray(limits[(limits > 0) & (limits < np.pi * (1 - 1e-12))])
