"""Patterns of signs, for tests that take a value to be as likely as its negative."""

from itertools import product

import numpy as np

from eigenrhythm.core.signal import Array


def sign_flips(n: int, count: int, rng: np.random.Generator) -> Array:
    """Patterns x n: one that flips nothing, then `count` at random, or all others if those are few.

    For two-sided tests. Flipping everything changes the size of no statistic, so half of the
    patterns stand for all.
    """
    if 2 ** (n - 1) <= count + 1:
        return np.array([(1.0, *signs) for signs in product((1.0, -1.0), repeat=n - 1)])
    return np.vstack([np.ones(n), rng.choice((1.0, -1.0), (count, n))])
