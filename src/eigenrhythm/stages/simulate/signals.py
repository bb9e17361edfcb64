"""Time series with known poles and spectra."""

import numpy as np
from scipy.signal import lfilter

from eigenrhythm.core.signal import Array

_SETTLING = 20  # damping times that are thrown away, so that a series starts stationary


def from_poles(rng: np.random.Generator, poles: list[complex], shape: tuple[int, ...]) -> Array:
    """White noise filtered by these poles, along the last axis, with unit variance."""
    burn_in = int(-_SETTLING / np.log(np.abs(poles).max())) + 1
    noise = rng.standard_normal((*shape[:-1], burn_in + shape[-1]))
    series = lfilter([1.0], np.poly(poles).real, noise)[..., burn_in:]
    return np.asarray(series / series.std())


def oscillator(
    rng: np.random.Generator,
    frequency: float,
    damping_time: float,
    sfreq: float,
    shape: tuple[int, ...],
) -> Array:
    pole = np.exp((2j * np.pi * frequency - 1 / damping_time) / sfreq)
    return from_poles(rng, [pole, pole.conjugate()], shape)


def pink_noise(rng: np.random.Generator, sfreq: float, shape: tuple[int, ...]) -> Array:
    """Power falls as 1/f from 1 Hz up, and is level below; unit variance."""
    gain = np.maximum(np.fft.rfftfreq(shape[-1], 1 / sfreq), 1.0) ** -0.5
    series = np.fft.irfft(np.fft.rfft(rng.standard_normal(shape)) * gain, shape[-1])
    return np.asarray(series / series.std())
