"""Data with a known answer, and scores against it."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from eigenrhythm.simulate.states import switching_mvar


def matched(truth, labels):
    """The label that stands for each true state, and the share of samples that then agree."""
    size = max(truth.max(), labels.max()) + 1
    table = np.zeros((size, size))
    np.add.at(table, (truth.ravel(), labels.ravel()), 1)
    rows, columns = linear_sum_assignment(table, maximize=True)
    return columns, table[rows, columns].sum() / table.sum()


def flipped_cohort(rng, n_recordings, n_channels, orthogonal=False, n_samples=3000):
    """Channels in a chain, each driving the next, with every sign drawn at random."""
    links = rng.choice([-0.25, 0.25], n_channels - 1)
    coefficients = (0.6 * np.eye(n_channels) + np.diag(links, -1))[None, None]
    data = switching_mvar(rng, coefficients, np.zeros((n_recordings, n_samples), int))
    if orthogonal:
        left, _, right = np.linalg.svd(data - data.mean(axis=2, keepdims=True), full_matrices=False)
        data = left @ right
    planted = rng.choice([-1, 1], (n_recordings, n_channels))
    return list(data * planted[..., None]), planted


def wrong_flips(planted, found):
    """Flipping a whole recording, or one channel in all recordings, is no error."""
    left = planted * found
    return int((left * left[0] * left[:, :1] * left[0, 0] < 0).sum())
