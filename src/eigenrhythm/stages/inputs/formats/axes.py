"""Which axis of a plain array is which: as stated, or where only one reading is possible."""

from collections.abc import Sequence
from itertools import permutations
from pathlib import Path

import numpy as np

from eigenrhythm.core.errors import DataError
from eigenrhythm.core.signal import Array

USUAL = ("epoch", "channel", "time")
Order = tuple[str, ...]

_CLEARLY_LONGER = 4  # an axis of a matrix that is this many times the other's length is time
_SAMPLE = 64  # of each axis
_CLEARLY = 2.0


class DoubtfulAxes(DataError):
    """An array does not show the order of its axes, and none was given."""

    def __init__(self, path: Path, values: Array) -> None:
        self.likely = _likeliest(values)
        super().__init__(
            f"{path.name} has the shape {values.shape}, which does not show which axis is which. "
            f"State their order in input.axes. It may be [{', '.join(self.likely)}]."
        )


def in_usual_order(
    values: Array, path: Path, stated: Sequence[str] | None, sizes: dict[str, int]
) -> Array:
    """`sizes` are the lengths of axes that the file's names or times show."""
    usual = USUAL[-values.ndim :]
    orders = [
        order
        for order in permutations(usual)
        if all(values.shape[order.index(name)] == size for name, size in sizes.items())
    ] or list(permutations(usual))
    if stated:
        order = tuple(name for name in stated if name in usual)
        if order not in orders:
            raise DataError(
                f"{path.name} has the shape {values.shape}, which with its names does not suit "
                f"input.axes: [{', '.join(stated)}]. Name each axis, in the file's order."
            )
    elif len(orders := _possible(values, orders, path, bool(sizes))) == 1:
        order = orders[0]
    else:
        raise DoubtfulAxes(path, values)
    return values.transpose([order.index(name) for name in usual])


def _possible(values: Array, orders: list[Order], path: Path, is_named: bool) -> list[Order]:
    if len(orders) == 1:
        return orders
    if values.ndim == 2:
        least = _CLEARLY_LONGER * min(values.shape)
        return [order for order in orders if values.shape[order.index("time")] >= least]
    steps = step_sizes(values)
    if is_named:  # neighbouring samples are alike, and those of neighbouring epochs are not
        clear = [o for o in orders if _CLEARLY * steps[o.index("time")] < steps[o.index("epoch")]]
        if len(clear) == 1:
            return clear
    epochs, channels, times = values.shape
    if USUAL not in orders or times < max(channels, 0.4 * epochs):
        return []
    if steps[2] > 1.2 * steps[0] or steps[2] > _CLEARLY * steps[1]:
        return []
    if is_named:
        return [USUAL]
    # Channels share signals, and epochs do not. Python has a usual order, and MATLAB has none.
    first, second = (_sharing(values, axis) for axis in (0, 1))
    is_usual = second > _CLEARLY * first if path.suffix.lower() == ".mat" else first <= 3 * second
    return [USUAL] if is_usual else []


def _likeliest(values: Array) -> Order:
    """Neighbouring epochs are the least alike, and there are more samples than channels."""
    epoch = [int(np.argmax(step_sizes(values)))] if values.ndim == 3 else []
    rest = sorted(set(range(values.ndim)) - set(epoch), key=lambda axis: values.shape[axis])
    names = dict(zip([*epoch, *rest], USUAL[-values.ndim :], strict=True))
    return tuple(names[axis] for axis in range(values.ndim))


def step_sizes(values: Array) -> list[float]:
    """The mean square of the difference between neighbours, along each of three axes."""
    sample = np.nan_to_num(values[:_SAMPLE, :_SAMPLE, :_SAMPLE].astype(float))
    return [
        float(np.mean(np.diff(sample, axis=axis) ** 2)) if size > 1 else np.inf
        for axis, size in enumerate(sample.shape)
    ]


def _sharing(values: Array, axis: int) -> float:
    """How far the slices along one of the first two axes correlate, in units of chance."""
    sample = np.diff(np.nan_to_num(values[:_SAMPLE, :_SAMPLE, : 8 * _SAMPLE].astype(float)))
    sample = np.moveaxis(sample, axis, 0)
    sample /= np.maximum(np.linalg.norm(sample, axis=2, keepdims=True), 1e-300)
    # Pair by pair within each slice of the other axis, so that chance is the same for both.
    alike = np.einsum("aot,bot->oab", sample, sample)[:, *np.triu_indices(len(sample), 1)]
    return float(np.mean(alike**2)) * sample.shape[2] if alike.size else 0.0
