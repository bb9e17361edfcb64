"""Damping times that noise does not shorten.

An MVAR model has no term for noise that is added to a rhythm, and widens the rhythm's peak to
cover it. Here a spatial filter takes out one mode, and an oscillator plus a power-law background
is fitted to its spectrum by the Whittle likelihood. The oscillator's spectrum is the one expected
through the windows, so their length does not widen it either.
"""

import numpy as np
from scipy import optimize

from eigenrhythm.core.bands import within
from eigenrhythm.core.modes import Modes
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.core.welch import Windows
from eigenrhythm.methods.sse.tested import Tested

_WINDOW_SECONDS = 4.0
_REACH_HZ, _REACH_SHARE = 5.0, 0.3  # the fit spans the larger, on each side of the mode
_MIN_BINS, _MIN_WINDOWS = 7, 4  # for five parameters
_LOADING = 0.02  # of the mean variance; a filter without it cancels a strong rhythm
_LONGEST = 10.0  # windows; a slower decay cannot be told from none
_AT_LIMIT = 1e-3


def corrected_damping_times(signal: Signal, modes: Modes, unmixing: Array, tested: Tested) -> Array:
    """Seconds, or NaN where the spectrum shows no peak of finite width at the mode."""
    windows = Windows.of(signal, _WINDOW_SECONDS)
    reaches = np.maximum(_REACH_HZ, _REACH_SHARE * modes.frequencies)
    usable = Tested(tested.sfreq, (1.5 * windows.frequencies[1], 0.49 * tested.sfreq), tested.gaps)
    times, transforms = np.full(len(modes), np.nan), None
    for index, (centre, reach) in enumerate(zip(modes.frequencies, reaches, strict=True)):
        bins = within(windows.frequencies, (max(centre - reach, centre / 3), centre + reach))
        bins &= usable.frequencies(windows.frequencies)
        if (
            modes.poles[index].imag
            and bins.sum() >= _MIN_BINS
            and len(windows.starts) >= _MIN_WINDOWS
        ):
            transforms = transforms or list(windows.transforms())
            near = np.concatenate([each[..., bins] for each in transforms], axis=1)
            power = _filtered_power(near, unmixing, modes.shapes[index])
            times[index] = fit_oscillator(windows, bins, power, centre, reach)
    return times


def _filtered_power(transforms: Array, unmixing: Array, shape: Array) -> Array:
    """Through the filter that passes this shape, and the least else from these frequencies."""
    transforms = np.tensordot(unmixing, transforms, 1)
    flat = transforms.reshape(len(transforms), -1)
    covariance = flat @ flat.conj().T / flat.shape[1]
    # With few samples for each channel, the filter would also learn the data's own noise.
    loading = (_LOADING + len(flat) / flat.shape[1]) * np.trace(covariance).real / len(flat)
    weights = np.linalg.solve(covariance + loading * np.eye(len(flat)), unmixing @ shape)
    return np.asarray((np.abs(np.tensordot(weights.conj(), transforms, 1)) ** 2).mean(axis=0))


def fit_oscillator(
    windows: Windows, bins: Array, power: Array, centre: float, reach: float
) -> float:
    """The damping time of the oscillator that best explains `power` at these `bins`."""
    length, frequency, power = windows.length, windows.frequencies[bins], power / power.mean()
    lags = np.arange(length) / windows.signal.sfreq
    overlap = np.correlate(windows.taper, windows.taper, "full")[length - 1 :]
    overlap[1:] *= 2
    to_spectrum = overlap / overlap.sum() * np.cos(2 * np.pi * np.outer(frequency, lags))
    ratio = np.log(frequency / centre)

    def misfit(values: Array) -> tuple[float, Array]:
        size, peak, log_time, level, slope = values
        envelope, phase = np.exp(size - lags / np.exp(log_time)), 2 * np.pi * peak * lags
        covariance, background = envelope * np.cos(phase), np.exp(level - slope * ratio)
        changes = [covariance, -2 * np.pi * lags * envelope * np.sin(phase)]
        parts = to_spectrum @ np.transpose([*changes, covariance * lags / np.exp(log_time)])
        expected = np.maximum(parts[:, 0], 0) + background
        gradient = np.column_stack([parts, background, -ratio * background])
        value = (np.log(expected) + power / expected).sum()
        return float(value), (1 - power / expected) / expected @ gradient

    times = np.log([1 / (2 * np.pi * reach), _LONGEST * lags[-1]])
    limits = [(-10, 15), (centre - reach / 3, centre + reach / 3), times, (-25, 5), (-1, 5)]
    starts = (
        [np.log(2 * power.max() * max(1, lags[-1] / 3 / time)), centre, np.log(time), level, 1.0]
        for time, level in (
            (0.5 / reach, np.log(power.min() / 3)),
            (4 / reach, np.log(power.min())),
        )
    )
    fits = (optimize.minimize(misfit, each, jac=True, bounds=limits) for each in starts)
    best = min(fits, key=lambda fit: fit.fun).x
    on_limit = [np.abs(best[i] - np.array(limits[i])).min() < _AT_LIMIT for i in range(3)]
    return np.nan if any(on_limit) else float(np.exp(best[2]))
