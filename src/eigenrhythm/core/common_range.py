"""What a study has in common is not decided by its few poorest recordings. They stand apart."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from eigenrhythm.core.signal import Array

_FEW = 0.2  # of the recordings
_OF_A_GROUP = 1 / 3  # the most that a group may lose
_NEARLY = 0.9  # of a range's top; what is missing from there on changes little
_FAR_BELOW = 0.8  # of the usual edge, which is further than measurements of one filter scatter


def few(count: int) -> int:
    """How many of this many recordings may stand apart. Of two, neither is the odd one."""
    return max(int(_FEW * count), 1) if count > 2 else 0


def reaches(edges: ArrayLike, top: float) -> Array:
    """A recording without an edge has NaN."""
    return ~(np.asarray(edges, float) < _NEARLY * top)


def common_top(edges: ArrayLike, wanted: float, groups: Iterable[Array] = ()) -> float:
    """The wanted frequency if only a few recordings end below it, and otherwise where those end.

    `groups` are masks of the recordings that are compared. None of them may lose much.
    """
    edges, groups = np.nan_to_num(np.asarray(edges, float), nan=np.inf), list(groups)

    def can_be_spared(lost: Array) -> bool:
        most = (min(max(_OF_A_GROUP * each.sum(), 1), each.sum() - 1) for each in groups)
        is_even = all(lost[each].sum() <= n for each, n in zip(groups, most, strict=True))
        return bool(lost.sum() <= few(len(edges)) and is_even)

    if not (short := edges < wanted).any() or can_be_spared(short):
        return wanted
    far = edges < _FAR_BELOW * np.median(edges[short])
    return float(edges[~far].min() if can_be_spared(far) else edges.min())


def common_bottom(edges: ArrayLike, wanted: float) -> float:
    """The same for where the recordings begin."""
    edges = np.maximum(np.asarray(edges, float), 1e-6)
    found = common_top(1 / edges, 1 / max(wanted, 1e-6))
    return max(round(1 / found, 6), wanted)


def holds(own: Sequence[float], wanted: Sequence[float]) -> bool:
    """Whether a range has nearly all of another."""
    return bool(reaches(own[1], wanted[1]) and _NEARLY * own[0] <= wanted[0])
