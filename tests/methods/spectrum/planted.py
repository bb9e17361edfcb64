"""Signals whose spectra are known."""

import mne
import numpy as np
from scipy import signal

from tests.helpers import TEN_TWENTY

POSTERIOR = np.array([1.0 if name[0] in "PO" else 0.25 for name in TEN_TWENTY])


def shaped(rng, density, sfreq, shape):
    """Gaussian noise whose one-sided density is this function of frequency."""
    gain = np.sqrt(density(np.fft.rfftfreq(shape[-1], 1 / sfreq)) * sfreq / 2)
    return np.fft.irfft(np.fft.rfft(rng.standard_normal(shape)) * gain, shape[-1])


def power_law(rng, exponent, sfreq=250, seconds=120, m=3):
    """With a density of 1 at 1 Hz."""
    return shaped(rng, lambda f: np.maximum(f, 0.3) ** -exponent, sfreq, (m, sfreq * seconds))


def with_knee(rng, exponent, knee, sfreq=120, seconds=120, m=4):
    return shaped(rng, lambda f: 1 / (knee**exponent + f**exponent), sfreq, (m, sfreq * seconds))


def bump(rng, centre, variance, sfreq=250, seconds=120, m=3, sd=0.8):
    height = variance / (sd * np.sqrt(2 * np.pi))
    return shaped(
        rng, lambda f: height * np.exp(-0.5 * ((f - centre) / sd) ** 2), sfreq, (m, sfreq * seconds)
    )


def with_alpha(rng, exponent, centre=10.0, **size):
    """The peak is six times as high as the background."""
    return power_law(rng, exponent, **size) + bump(rng, centre, 10 * centre**-exponent, **size)


def hum(data, frequency, sfreq=250):
    time = np.arange(data.shape[1]) / sfreq
    return data + 3 * data.std() * np.sin(2 * np.pi * frequency * time)


def butterworth(data, order, edge, kind="lowpass", sfreq=250):
    return signal.sosfiltfilt(signal.butter(order, edge, kind, fs=sfreq, output="sos"), data)


def fir(data, low, high, sfreq=250):
    return mne.filter.filter_data(data, sfreq, low, high, verbose="error")


HARMS = {
    "none": lambda data: data,
    "50 Hz line": lambda data: hum(data, 50),
    "60 Hz line": lambda data: hum(data, 60),
    "notch": lambda data: mne.filter.notch_filter(data, 250, 50, verbose="error"),
    "FIR low-pass at 30 Hz": lambda data: fir(data, None, 30),
    "FIR band-pass from 1 to 40 Hz": lambda data: fir(data, 1, 40),
    "Butterworth low-pass of order 4 at 30 Hz": lambda data: butterworth(data, 4, 30),
    "Butterworth low-pass of order 2 at 45 Hz": lambda data: butterworth(data, 2, 45),
}


def resting_eeg(rng, alpha, centre=10.0, exponent=1.2, gain=1.0, seconds=30, names=TEN_TWENTY):
    """`alpha` is the variance of a posterior rhythm, over the background's density at 1 Hz."""
    size = {"sfreq": 120, "seconds": seconds}
    data = power_law(rng, exponent, m=len(TEN_TWENTY), **size)
    data += 0.5 * power_law(rng, exponent, m=1, **size)
    data += POSTERIOR[:, None] * bump(rng, centre, alpha, m=1, **size)
    info = mne.create_info(TEN_TWENTY, 120, "eeg")
    return mne.io.RawArray(3e-6 * gain * data, info, verbose="error").pick(names)
