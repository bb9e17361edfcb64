"""Picard's usual density, with a faster likelihood. Its line search spends most of a fit there."""

import numpy as np

from eigenrhythm.core.signal import Array

_FACTORS = 512  # each is at most 2, so their product cannot overflow


class LogCosh:
    def log_lik(self, course: Array) -> Array:
        """Only the mean over samples, which is all that Picard takes, so few logarithms serve.

        Each sample's is log(2 cosh y) = |y| + log 2 - log(1 + tanh |y|).
        """
        size = np.abs(course)
        products = np.multiply.reduceat(1 + np.tanh(size), np.arange(0, len(size), _FACTORS))
        return np.asarray(np.log(2) + (size.sum() - np.log(products).sum()) / len(size))

    def score_and_der(self, courses: Array) -> tuple[Array, Array]:
        score = np.tanh(courses)
        return score, 1 - score**2
