"""From a recording's channels to the signals that the model describes."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import fft

from eigenrhythm.core.errors import DataError, warn
from eigenrhythm.core.rank import estimate_rank
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.hmm.settings import is_separable


def standardised(signal: Signal) -> Signal:
    """Otherwise states would tell recordings apart by their gain."""
    return replace(signal, data=_z_scores(signal.data))


def _z_scores(data: Array) -> Array:
    return np.asarray((data - data.mean(axis=1, keepdims=True)) / data.std(axis=1, keepdims=True))


def rank_of(signal: Signal) -> int:
    return min(estimate_rank(signal.covariance()), signal.rank or len(signal.data))


def observed(data: Array, lengths: Array, observation: str) -> Array:
    if observation == "mar":
        return data
    segments = np.split(data, np.cumsum(lengths)[:-1], axis=1)
    return _z_scores(np.hstack([_envelope(segment) for segment in segments]))


def _envelope(segment: Array) -> Array:
    from scipy.signal import hilbert

    length = segment.shape[1]
    # Padding keeps a segment's end from wrapping round to its start.
    return np.asarray(np.abs(hilbert(segment, fft.next_fast_len(2 * length))[:, :length]))


def components_to_keep(settings: dict[str, Any], n_channels: int, rank: int) -> float | None:
    """Channels that depend on each other are modelled in their own subspace."""
    kept = settings["n_pca_components"]
    if kept or rank == n_channels or is_separable(settings):
        return kept
    cause = f"The {n_channels} channels hold only {rank} independent signals"
    if settings["connections"] != "all":
        raise DataError(
            f"{cause}, so their connections are not defined. Leave out {n_channels - rank} or more."
        )
    warn(f"{cause}, so the model describes that many principal components.")
    return rank


def principal_basis(recordings: Iterable[Array], kept: float, rank: int) -> tuple[Array, float]:
    """Components x channels, each of unit variance, and the share of variance that they hold."""
    products, count = np.zeros(()), 0
    for data in recordings:
        products, count = products + data @ data.T, count + data.shape[1]
    variance, axes = np.linalg.eigh(products / count)
    variance, axes = variance[::-1], axes.T[::-1]
    shares = np.cumsum(variance) / variance.sum()
    n = min(int(kept if kept >= 1 else np.searchsorted(shares, kept) + 1), rank)
    signs = np.sign(axes[np.arange(n), np.abs(axes[:n]).argmax(axis=1)])
    return axes[:n] * (signs / np.sqrt(variance[:n]))[:, None], float(shares[n - 1])
