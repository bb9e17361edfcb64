"""How alike the group networks of two analyses of the same recordings are."""

import numpy as np

from eigenrhythm.core.signal import Array
from eigenrhythm.stats import pca
from eigenrhythm.stats.estimate import NotEstimatedError


def mean_similarity(main: Array, other: Array) -> float:
    """Pearson's r between the mean networks, from modes x upper triangle."""
    if not len(main) or not len(other):
        raise NotEstimatedError(
            f"{'the variant' if len(main) else 'the main analysis'} has no mode"
        )
    return float(np.corrcoef(main.mean(axis=0), other.mean(axis=0))[0, 1])


def component_similarity(main: Array, other: Array, n_components: int) -> float:
    """|r| between components matched one to one, weighted by the variance of the main ones.

    A main component that is left without a partner counts as 0.
    """
    from scipy.optimize import linear_sum_assignment

    first, second = (pca.principal_components(each, n_components) for each in (main, other))
    count = len(first.loadings)
    r = np.abs(np.corrcoef(first.loadings, second.loadings)[:count, count:])
    weighted = r * first.variance_explained[:, None] / first.variance_explained.sum()
    return float(weighted[linear_sum_assignment(weighted, maximize=True)].sum())
