"""For the paper's centre: whether a recording has an alpha peak, and its weighted frequency."""

import numpy as np
from scipy.signal import get_window
from scipy.special import stdtrit

from eigenrhythm.core.signal import Array

# As multiples of a peak's frequency: its lower flank, itself, its upper flank, and beyond.
_WINDOWS = ((0.55, 0.8), (0.94, 1.06), (1.2, 1.5), (1.5, 2.0))
_P_VALUE = 0.01  # one-sided, for all frequencies of the band together
_LEAST_HEIGHT = np.log(10) / 20  # half a decibel
_STEEPEST = -8.0  # exponent of frequency


def fourier(epochs: Array, sfreq: float) -> tuple[Array, Array]:
    """Frequencies, and Hann-tapered coefficients as epochs x channels x frequencies."""
    length = epochs.shape[2]
    tapered = (epochs - epochs.mean(axis=2, keepdims=True)) * get_window("hann", length)
    return np.fft.rfftfreq(length, 1 / sfreq), np.fft.rfft(tapered)


def in_band(frequencies: Array, low: float, high: float) -> Array:
    return np.asarray((frequencies > low - 1e-9) & (frequencies < high + 1e-9))


def has_peak(frequencies: Array, spectra: Array, band: list[float]) -> bool:
    """`spectra` are epochs x frequencies.

    A peak stands above the power law through its flanks by more than the scatter between epochs
    explains. It need be no local maximum: on a steep background it is only a shoulder.
    """
    levels = np.log(np.maximum(spectra, 1e-30 * spectra.max()))
    centres = frequencies[in_band(frequencies, *band)]
    return any(_stands_out(frequencies, levels, each, _P_VALUE / len(centres)) for each in centres)


def _stands_out(frequencies: Array, levels: Array, centre: float, p_value: float) -> bool:
    windows = [in_band(frequencies, centre * low, centre * high) for low, high in _WINDOWS]
    windows = [window for window in windows if window.any()]
    if len(windows) < 3:
        return False
    places = np.array([np.log(frequencies[window]).mean() for window in windows])
    means = np.array([levels[:, window].mean(axis=1) for window in windows])
    share = (places[1] - places[0]) / (places[2] - places[0])
    heights = means[1] - (1 - share) * means[0] - share * means[2]
    if heights.mean() < _LEAST_HEIGHT or not _positive(heights, p_value):
        return False
    # A knee or a filter's edge bends the spectrum too, but then it falls ever faster, or far.
    rise, fall, *beyond = np.diff(means, axis=0) / np.diff(places)[:, None]
    if _positive(rise, _P_VALUE / 2):
        return bool(fall.mean() < 0)
    return bool(beyond) and _STEEPEST < fall.mean() < 0 and _positive(beyond[0] - fall, _P_VALUE)


def _positive(values: Array, p_value: float) -> bool:
    error = values.std(ddof=1) / np.sqrt(len(values))
    return bool(values.mean() > stdtrit(len(values) - 1, 1 - p_value) * error)


def weighted_frequency(frequencies: Array, spectrum: Array, band: list[float]) -> float:
    inside = in_band(frequencies, *band)
    return float(np.average(frequencies[inside], weights=spectrum[inside]))
