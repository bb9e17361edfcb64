"""Spectra with and without a low-pass, on which the search for its edge is tried."""

from dataclasses import replace

import numpy as np
from scipy import signal as scipy_signal
from scipy import special

from eigenrhythm.stages.inputs.in_memory import as_signal
from tests.methods.spectrum.planted import shaped


def brain(rng, sfreq=120):
    """Any background up to an exponent of 4, with a knee or not, under alpha and beta peaks."""
    exponent, knee = rng.uniform(0.5, 4), rng.choice([0, rng.uniform(2, 20)])
    alpha = rng.uniform(8, 12), rng.uniform(0.7, 2), rng.uniform(0, 20)
    beta = rng.uniform(15, 28), rng.uniform(1.5, 4), rng.uniform(0, 12)

    floor = rng.choice([0, 1 / (knee**exponent + rng.uniform(30, 80) ** exponent)])

    def density(f):
        peaks = sum(db * np.exp(-0.5 * ((f - at) / sd) ** 2) for at, sd, db in (alpha, beta))
        return floor + 10 ** (peaks / 10) / (knee**exponent + np.maximum(f, 0.5) ** exponent)

    shape = rng.choice([2, 8, 19]), sfreq * rng.choice([30, 60, 120])
    return as_signal(shaped(rng, density, sfreq, shape), sfreq)


def low_pass(rng):
    """The loss in dB of a filter near 30 Hz, as a function of frequency. Some level off."""
    order, passes, edge = rng.integers(2, 13), rng.integers(1, 3), rng.uniform(22, 32)
    design = [scipy_signal.butter(order, edge, analog=True)] * 2
    design += [scipy_signal.bessel(order + 2, edge, analog=True, norm="phase")]
    b, a = design[rng.integers(3)]
    floor = 10 ** -rng.choice([rng.uniform(0.6, 1.4), 6], p=[0.7, 0.3])

    def loss(f):
        gain = np.abs(scipy_signal.freqs(b, a, np.atleast_1d(f))[1]) ** (2 * passes)
        return -10 * np.log10(gain + floor * (1 - gain))

    return loss


def step(rng):
    """The loss of one that takes only 4 to 9 dB, near 27 Hz."""
    depth, centre, width = rng.uniform((4, 26, 0.6), (9, 28, 1.6))
    return lambda f: depth * special.expit((f - centre) / width)


def filtered(signal, loss):
    pieces = []
    for each in signal.segments():
        gain = 10 ** (-loss(np.fft.rfftfreq(each.shape[1], 1 / signal.sfreq)) / 20)
        pieces.append(np.fft.irfft(gain * np.fft.rfft(each), each.shape[1]))
    return replace(signal, data=np.hstack(pieces), lowpass=None)
