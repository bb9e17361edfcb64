"""Choosing modes or oscillators."""

from typing import Any

import numpy as np

from eigenrhythm.core.errors import EigenrhythmError
from eigenrhythm.core.signal import Array


def select(numbers: Array, chosen: Any, what: str) -> Array:
    """`chosen` is a number, several, or a boolean mask."""
    index = np.atleast_1d(chosen)
    try:
        return np.asarray(numbers[index if index.size else []])
    except IndexError:
        raise EigenrhythmError(
            f"{what} are chosen by numbers below {len(numbers)}, or by a mask that long."
        ) from None
