"""Matching components between repeats, and generators between hemispheres."""

from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment

from eigenrhythm.core.signal import Array

MIN_HOMOLOGY = 0.5
ABSENT = -1


def standardized(rows: Array) -> Array:
    """Centred and of unit length, so that products are correlations. A flat row becomes zeros."""
    centred = rows - rows.mean(axis=-1, keepdims=True)
    return np.asarray(centred / np.maximum(np.linalg.norm(centred, axis=-1, keepdims=True), 1e-300))


def match_repeats(maps: Array) -> tuple[Array, Array]:
    """From repeats x components x vertices: mean maps, and their least correlation between repeats.

    Each repeat is tried as the one to match to, so that the order of the runs does not matter.
    """
    units, candidates = standardized(maps), []
    for reference in units:
        orders = [linear_sum_assignment(reference @ each.T, maximize=True)[1] for each in units]
        index = (np.arange(len(maps))[:, None], np.array(orders))
        agreement = [
            (first * second).sum(axis=1) for first, second in combinations(units[index], 2)
        ]
        candidates.append((maps[index].mean(axis=0), np.min(agreement, axis=0)))
    return max(candidates, key=lambda candidate: candidate[1].sum())


def pair_hemispheres(left: Array, right: Array, mirror: Array) -> tuple[Array, Array]:
    """Generators x 2 rows of `left` and `right`, or ABSENT; and the mirrored maps' correlations."""
    homology = standardized(left) @ standardized(right[:, mirror[0]]).T
    # Only acceptable pairs count, so that two poor pairs cannot displace a good one.
    rows, columns = linear_sum_assignment(homology * (homology > MIN_HOMOLOGY), maximize=True)
    good = homology[rows, columns] > MIN_HOMOLOGY
    rows, columns = rows[good], columns[good]
    pairs = [
        *zip(rows, columns, strict=True),
        *((row, ABSENT) for row in range(len(left)) if row not in rows),
        *((ABSENT, column) for column in range(len(right)) if column not in columns),
    ]
    lone = np.full(len(pairs) - len(rows), np.nan)
    return np.array(pairs, int).reshape(-1, 2), np.concatenate([homology[rows, columns], lone])
