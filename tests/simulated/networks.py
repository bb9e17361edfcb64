"""Two networks with known poles, on overlapping nodes."""

from dataclasses import dataclass

import numpy as np

from eigenrhythm.core.signal import Array
from eigenrhythm.stages.simulate.signals import from_poles


@dataclass(frozen=True)
class TwoNetworks:
    data: Array
    sfreq: float
    frequency: float
    slow_weights: Array
    alpha_weights: Array


def two_networks(rng: np.random.Generator, duration: float = 300.0) -> TwoNetworks:
    """The 10-node simulation of Quinn et al. (2021, section 2.3), whose weights are not printed.

    A real pole and a pair between 8 and 12 Hz load on overlapping nodes, in white noise.
    """
    sfreq, frequency = 128.0, rng.uniform(8, 12)
    n = round(duration * sfreq)
    slow_weights = np.array([1.0, 0.8, 0.6, 0, 0, 0, 0.7, 0.5, 0, 0])
    alpha_weights = np.array([0, 0, 0.4, 1.0, 0.8, 0.6, 0.7, 0, 0.5, 0])
    pole = 0.8 * np.exp(2j * np.pi * frequency / sfreq)
    slow, alpha = from_poles(rng, [0.75], (n,)), from_poles(rng, [pole, pole.conjugate()], (n,))
    data = np.outer(slow_weights, slow) + np.outer(alpha_weights, rng.uniform(0.8, 1.2) * alpha)
    data += 0.5 * rng.standard_normal(data.shape)
    return TwoNetworks(data, sfreq, frequency, slow_weights, alpha_weights)
