"""Which of a spectrum's narrow peaks come from the mains."""

import numpy as np

from eigenrhythm.core.flags import MAINS
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.core.welch import Windows

_LINE_REACH = 0.75  # Hz from a harmonic of the mains
_HARMONICS = (2, 3, 4)
_WINDOW_SECONDS = 2.0
_LOCKED = 0.5  # of a peak's power
_STEADY = 0.95  # the squared mean amplitude over the mean power, which is 0.79 for a rhythm


def folded(frequency: float, signal: Signal) -> float:
    """Where a tone lies after the amplifier sampled it; negative where its phase runs backwards.

    Our own resampling folds nothing, since it removes what lies above the new Nyquist frequency.
    """
    rate = signal.recorded_sfreq or signal.sfreq
    return float(frequency - rate * round(frequency / rate))


def mains_lines(lines: tuple[float, ...], signal: Signal) -> list[float]:
    """Lines at either mains frequency, whatever the header says, and at its harmonics."""

    def is_seen(frequency: float) -> bool:
        return any(abs(frequency - line) <= _LINE_REACH for line in lines)

    found = set[float]()
    for mains in filter(is_seen, MAINS):  # without it, a narrow peak elsewhere may be a rhythm
        found.add(mains)
        for number in _HARMONICS:
            place = abs(folded(mains * number, signal))
            if is_seen(place) and (place == mains * number or _follows(signal, mains, number)):
                found.add(place)
    return sorted(found)


def _follows(signal: Signal, mains: float, number: int) -> bool:
    """A folded harmonic keeps step with the mains. A rhythm at the same frequency does not."""
    windows, place = Windows.of(signal, _WINDOW_SECONDS), folded(mains * number, signal)
    bins = [np.abs(windows.frequencies - each).argmin() for each in (mains, abs(place))]
    transforms = np.concatenate([each[..., bins] for each in windows.transforms()], axis=1)
    line, peak = (_leading_course(transforms[..., index]) for index in (0, 1))
    if signal.sfreq / 2 - mains < _LINE_REACH:  # at the Nyquist frequency, a line has no phase
        return bool(np.abs(peak).mean() ** 2 > _STEADY * np.mean(np.abs(peak) ** 2))
    expected = np.exp(1j * np.sign(place) * number * np.angle(line))
    return bool(np.abs(np.mean(peak / expected)) ** 2 > _LOCKED * np.mean(np.abs(peak) ** 2))


def _leading_course(transforms: Array) -> Array:
    """Over the windows, of the pattern that most channels share, whatever their units."""
    sizes = np.linalg.norm(transforms, axis=1, keepdims=True)
    scaled = transforms / np.where(sizes > 0, sizes, 1)
    return np.asarray(np.linalg.svd(scaled, full_matrices=False)[2][0])
