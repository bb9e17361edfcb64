"""Whether a peak stands above both of its flanks by more than the scatter between windows."""

import numpy as np

from eigenrhythm.core.bands import within
from eigenrhythm.core.rank import estimate_rank, principal_subspace
from eigenrhythm.core.signal import Array

_TIP, _FLANKS = 0.08, (0.2, 0.42)  # in natural logarithms of frequency
_LEAST_HEIGHT = np.log(10) / 10  # 1 dB, more than a background's own bend can add
# Folds share the windows that choose their mixtures, which widens that statistic's tails.
_LEAST_T, _LEAST_T_MIXED = 3.5, 4.0
_FOLDS = 6


def stands_out(frequency: Array, power: Array, centre: float, least_t: float = _LEAST_T) -> bool:
    """`power` is windows x frequencies."""
    distance = np.log(frequency / centre)
    if not (parts := _tip_and_flanks(distance)):
        return False
    levels = np.array([power[:, part].mean(axis=1) for part in parts])
    left, right = -distance[parts[1]].mean(), distance[parts[2]].mean()
    contrast = np.array([1, -right / (left + right), -left / (left + right)])
    height = contrast @ np.log(levels.mean(axis=1))
    scatter = (contrast @ (levels / levels.mean(axis=1, keepdims=True))).std(ddof=1)
    return bool(height >= max(_LEAST_HEIGHT, least_t * scatter / np.sqrt(len(power))))


def stands_out_mixed(
    frequency: Array, white: Array, centre: float, least_t: float = _LEAST_T_MIXED
) -> bool:
    """In the best mixture of `whitened` channels, which is chosen on other windows."""
    if not (parts := _tip_and_flanks(np.log(frequency / centre))):
        return False
    count = white.shape[1]
    fold, mixture = np.arange(count) * _FOLDS // count, np.empty(white.shape[1:])
    sums = np.array(
        [[_covariance(white[:, fold == k][..., p]) for p in parts] for k in range(_FOLDS)]
    )
    for k in range(_FOLDS):
        peak, low, high = sums.sum(axis=0) - sums[k]
        weights = np.linalg.eigh(peak - (low + high) / 2)[1][:, -1]
        mixture[fold == k] = np.abs(np.tensordot(weights, white[:, fold == k], 1)) ** 2
    return stands_out(frequency, mixture, centre, least_t)


def _tip_and_flanks(distance: Array) -> list[Array]:
    """Empty if a flank is missing."""
    tip = np.abs(distance) <= max(_TIP, np.abs(distance).min())
    flanks = [within(side * distance, _FLANKS) for side in (-1, 1)]
    return [tip, *flanks] if all(each.any() for each in flanks) else []


def _covariance(transforms: Array) -> Array:
    flat = transforms.reshape(len(transforms), -1)
    return np.asarray((flat @ flat.conj().T).real / flat.shape[1])


def whitened(transforms: Array, rank: int) -> Array:
    """The second pass weighs every frequency alike, so that the slowest do not set the axes."""
    for balanced in (False, True):
        level = np.sqrt((np.abs(transforms) ** 2).mean(axis=(0, 1))) if balanced else 1.0
        covariance = _covariance(transforms / level)
        unmixing = principal_subspace(covariance, min(rank, estimate_rank(covariance)))[1]
        transforms = np.tensordot(unmixing, transforms, 1)
    return transforms
