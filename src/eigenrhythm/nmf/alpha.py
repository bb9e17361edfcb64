"""Whether a recording has an alpha peak, and its power-weighted frequency."""

import numpy as np
from scipy.signal import find_peaks, get_window
from scipy.special import stdtrit

from eigenrhythm.core.signal import Array

_REACH = 4.0  # Hz either side of a peak, within which its troughs are sought
_P_VALUE = 0.005  # one-sided, against each trough


def fourier(epochs: Array, sfreq: float) -> tuple[Array, Array]:
    """Frequencies, and Hann-tapered coefficients as epochs x channels x frequencies."""
    length = epochs.shape[2]
    tapered = (epochs - epochs.mean(axis=2, keepdims=True)) * get_window("hann", length)
    return np.fft.rfftfreq(length, 1 / sfreq), np.fft.rfft(tapered)


def in_band(frequencies: Array, low: float, high: float) -> Array:
    return np.asarray((frequencies > low - 1e-9) & (frequencies < high + 1e-9))


def has_peak(frequencies: Array, spectra: Array, band: list[float]) -> bool:
    """`spectra` are epochs x frequencies.

    Noise alone makes local maxima, so one must stand above the troughs on both of its sides by
    more than the scatter between epochs explains.
    """
    levels = np.log(np.maximum(spectra, 1e-30 * spectra.max()))
    window = 2 * round(_REACH / frequencies[1]) + 1
    peaks, found = find_peaks(levels.mean(axis=0), prominence=0, wlen=window)
    rises = levels[:, None, peaks] - levels[:, [found["left_bases"], found["right_bases"]]]
    errors = rises.std(axis=0, ddof=1) / np.sqrt(len(rises))
    clear = rises.mean(axis=0) > stdtrit(len(rises) - 1, 1 - _P_VALUE) * errors
    return bool((clear.all(axis=0) & in_band(frequencies[peaks], *band)).any())


def weighted_frequency(frequencies: Array, spectrum: Array, band: list[float]) -> float:
    inside = in_band(frequencies, *band)
    return float(np.average(frequencies[inside], weights=spectrum[inside]))
