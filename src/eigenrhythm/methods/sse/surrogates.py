"""MVAR fits to surrogate data made by dealing (channel, epoch) segments into new slots.

Each segment is Fourier transformed once. A surrogate's lagged products then follow from
re-indexing those transforms, at a small part of the cost of multiplying samples.
"""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from eigenrhythm.core.lagged import lagged_factor
from eigenrhythm.core.mvar import solve_factor
from eigenrhythm.core.signal import Array
from eigenrhythm.methods.sse.cholesky import Solver
from eigenrhythm.methods.sse.cross_spectra import LagProducts
from eigenrhythm.methods.sse.edges import Edges


def pool_segments(epochs: Array) -> Array:
    """Segments x samples from centred epochs, each channel scaled to unit variance.

    Channels are put in an order and polarity set by their own samples, so that a seed gives the
    same surrogates however the channels were ordered or signed.
    """
    channels = epochs.transpose(1, 0, 2) / epochs.std(axis=(0, 2))[:, None, None]
    channels *= np.where((channels**2 * channels).sum(axis=(1, 2)) < 0, -1, 1)[:, None, None]
    roughness = (np.diff(channels) ** 2).sum(axis=(1, 2))
    return np.asarray(channels[np.argsort(roughness)].reshape(-1, epochs.shape[2]))


def deal(seed: np.random.SeedSequence, pool: Array, n_epochs: int, rank: int) -> Array:
    """Which segment fills each slot of epochs x rank. Surrogates are as large as the real model."""
    shuffled = np.random.default_rng(seed).permutation(len(pool))
    return shuffled[: n_epochs * rank].reshape(n_epochs, rank)


def redraw(seed: np.random.SeedSequence, n_epochs: int) -> Array:
    """Epochs of the unshuffled signals, drawn from two copies of each.

    Taken as they are, their poles would barely vary, and the least error in estimating those
    signals would make the same poles significant in the recording.
    """
    return np.random.Generator(np.random.PCG64(seed).jumped()).permutation(2 * n_epochs)[:n_epochs]


def pooled_condition(pool: Array, order: int) -> float:
    """About the condition number of a surrogate's normal equations, whose channels are alike."""
    products, count = pool.T @ pool, pool.shape[1] - order
    lags = range(order + 1)
    sums = [[np.trace(products[i : i + count, j : j + count]) for j in lags] for i in lags]
    return float(np.linalg.cond(sums))


def exact_fit(pool: Array, slots: Array, order: int) -> Array:
    """Coefficients by the very estimator that fits the real data."""
    return solve_factor(lagged_factor(pool[slots], order), slots.shape[1])


class SpectralFitter:
    """Gives the coefficients of `exact_fit` from transforms computed once."""

    def __init__(self, pool: Array, order: int, dtype: DTypeLike) -> None:
        self._pool, self._order, self._dtype = pool, order, dtype
        self._steps: dict[int, tuple[LagProducts, Edges, Solver]] = {}

    def __reduce__(self) -> Any:
        """A copy makes its own working arrays, which pickling would not keep aligned."""
        return SpectralFitter, (self._pool, self._order, self._dtype)

    def fit(self, slots: Array) -> Array | None:
        """None where this precision cannot factor the normal equations."""
        if (m := slots.shape[1]) not in self._steps:
            given = self._pool, self._order, m, self._dtype
            solver = Solver(self._order * m, m, self._dtype)
            self._steps[m] = LagProducts(*given), Edges(*given), solver
        (products, edges, solver), slots = self._steps[m], np.ascontiguousarray(slots)
        first_row = products.of(slots)
        return solver.solve(edges.gram(slots, first_row), first_row)
