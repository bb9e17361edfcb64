"""Fourier transforms of overlapping, tapered windows. No window crosses a segment boundary."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eigenrhythm.core.signal import Array, Signal

_COVERED = 0.75  # of the good data, which a window's length must leave usable
_WINDOWS_AT_ONCE = 16


@dataclass(frozen=True)
class Windows:
    """Hann windows that overlap by half."""

    signal: Signal
    length: int  # samples
    padded: int = 0  # zeros after each window, which bring its frequencies closer together

    @classmethod
    def of(cls, signal: Signal, seconds: float) -> "Windows":
        """Shorter than asked where most of the data lie in shorter segments."""
        lengths = np.sort(signal.lengths)[::-1]
        usual = lengths[np.searchsorted(np.cumsum(lengths), _COVERED * lengths.sum())]
        return cls(signal, int(max(min(round(seconds * signal.sfreq), usual), 2)))

    @classmethod
    def on_grid(cls, signal: Signal, seconds: float) -> "Windows":
        """With the frequencies of windows this long, even where they have to be shorter."""
        length = cls.of(signal, seconds).length
        return cls(signal, length, max(round(seconds * signal.sfreq) - length, 0))

    @property
    def frequencies(self) -> Array:
        return np.fft.rfftfreq(self.length + self.padded, 1 / self.signal.sfreq)

    @property
    def taper(self) -> Array:
        return np.hanning(self.length + 1)[:-1]

    @property
    def starts(self) -> Array:
        offsets, step = np.cumsum(self.signal.lengths) - self.signal.lengths, -(-self.length // 2)
        pairs = zip(offsets, self.signal.lengths, strict=True)
        return np.concatenate([at + np.arange(0, n - self.length + 1, step) for at, n in pairs])

    def transforms(self) -> Iterator[Array]:
        """Channels x a few windows x frequencies. Their squares are one-sided densities."""
        taper, starts, size = self.taper, self.starts, self.length + self.padded
        sides = np.where(2 * np.arange(size // 2 + 1) % size == 0, 1, 2)
        scale = np.sqrt(sides / (self.signal.sfreq * (taper**2).sum()))
        for first in range(0, len(starts), _WINDOWS_AT_ONCE):
            some = starts[first : first + _WINDOWS_AT_ONCE]
            windows = np.empty((len(self.signal.data), len(some), self.length))
            for index, start in enumerate(some):  # an array of indices would be far slower
                windows[:, index] = self.signal.data[:, start : start + self.length]
            windows -= windows.mean(axis=2, keepdims=True)
            windows *= taper
            transformed = np.fft.rfft(windows, size)
            transformed *= scale
            yield transformed

    def power(self) -> Array:
        """Welch's estimate, as channels x frequencies."""
        total = sum((np.abs(each) ** 2).sum(axis=1) for each in self.transforms())
        return np.asarray(total / len(self.starts))
