"""How many independent signals a set of channels holds."""

import numpy as np

from eigenrhythm.core.signal import Array

# Amplitudes relative to the strongest component. Single precision rounds at about 1e-7.
_ROUNDING = 1e-6
# A removed component keeps the rounding noise of a 16-bit file: far down, after a sudden drop.
_QUANTISATION = 2e-3
_CLIFF = 15.0
# A drop earlier than this is one huge artefact: Maxwell filtering still keeps a fifth.
_SMALLEST_SHARE = 1 / 6


def correlation(covariance: Array) -> Array:
    deviation = np.sqrt(np.diag(covariance))
    return covariance / np.outer(deviation, deviation)


def estimate_rank(covariance: Array) -> int:
    """The rank of channels scaled to unit variance, so that units and gains do not matter."""
    amplitude = np.sqrt(np.abs(np.linalg.eigvalsh(correlation(covariance))[::-1]))
    amplitude = amplitude[amplitude > _ROUNDING * amplitude[0]] / amplitude[0]
    cliffs = (amplitude[:-1] > _CLIFF * amplitude[1:]) & (amplitude[1:] < _QUANTISATION)
    ranks = np.flatnonzero(cliffs) + 1
    ranks = ranks[ranks > _SMALLEST_SHARE * len(covariance)]
    return int(ranks[-1]) if len(ranks) else len(amplitude)


def principal_subspace(covariance: Array, rank: int) -> tuple[Array, Array]:
    """Mixing (channels x rank) and unmixing matrices of `rank` uncorrelated, unit signals."""
    deviation = np.sqrt(np.diag(covariance))
    variance, axes = np.linalg.eigh(correlation(covariance))
    amplitude, axes = np.sqrt(variance[-rank:]), axes[:, -rank:]
    return deviation[:, None] * axes * amplitude, (axes / amplitude).T / deviation
