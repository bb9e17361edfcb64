"""Least squares within bounds, by the reflective trust region of Branch, Coleman and Li (1999).

SciPy has this method, but for a problem of 18 numbers its bookkeeping costs more than the fit.
Another method would be no substitute: where peaks overlap, it ends in other local minima.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, sqrt

import numpy as np
from scipy.linalg import lapack

from eigenrhythm.core.signal import Array

Model = Callable[[Array], tuple[Array, Array]]  # gives the residuals, and their slopes in rows

_TOLERANCE = 1e-8  # in the gradient, and in the relative change of the misfit or of the values
_MOST_TRIALS = 5000
_INSIDE = 1e-10  # how far from a bound the search starts
_SHORT_OF_BOUND = 0.995
_POOR, _GOOD = 0.25, 0.75  # shares of the promised gain, at which the region shrinks and grows


@dataclass
class _Surroundings:
    """A quadratic model of the misfit, in units that shrink as a value nears its bound."""

    gradient: Array
    curvature: Array
    below: Array  # the way to each bound
    above: Array

    def change(self, step: Array) -> float:
        return float(step.dot(self.gradient + self.curvature.dot(step) / 2))

    def best_step(self, radius: float, share: float) -> Array:
        """It goes only this `share` of the way to a bound."""
        free = self._within(radius)
        if (free >= self.below).all() and (free <= self.above).all():
            return free
        reach = self._reach(0.0, free)
        hit = free * reach.min()
        steps = [share * hit, self._along(0 * hit, -self.gradient, radius, share)]
        steps.append(self._along(hit, np.where(reach == reach.min(), -free, free), radius, share))
        return min(steps, key=self.change)

    def _within(self, radius: float) -> Array:
        """The least of the model on a ball, by Newton's method on the damping (Moré, 1978)."""
        sizes, axes, _ = lapack.dsyev(self.curvature)
        pull, damping = self.gradient.dot(axes), max(1e-16 * sizes[-1] - sizes[0], 0.0)
        step = pull / (sizes + damping)
        if (length := sqrt(step.dot(step))) <= radius:
            return np.asarray(-axes.dot(step))
        while length > 1.001 * radius:
            damping += (length / radius - 1) * length**2 / step.dot(step / (sizes + damping))
            step = pull / (sizes + damping)
            length = sqrt(step.dot(step))
        return np.asarray(axes.dot(step) * (-radius / length))

    def _reach(self, start: Array | float, way: Array) -> Array:
        """How many times `way` each value may go."""
        room = np.where(way > 0, self.above, self.below) - start
        return np.where(way != 0, room / way, inf)

    def _along(self, start: Array, way: Array, radius: float, share: float) -> Array:
        """The best step on a line. One that starts on a bound must leave it."""
        square, ahead, used = way.dot(way), start.dot(way), start.dot(start)
        to_edge = (sqrt(max(ahead**2 + square * (radius**2 - used), 0)) - ahead) / square
        to_bound = self._reach(start, way).min()
        furthest = share * to_bound if to_bound < to_edge else to_edge
        nearest = (1 - share) * sqrt(used / square) / min(to_bound, to_edge) if used else 0.0
        if not nearest <= furthest:
            return share * start
        bent = self.curvature.dot(way)
        best = -(self.gradient.dot(way) + start.dot(bent)) / way.dot(bent)
        return np.asarray(start + way * min(max(best, nearest), furthest))


def bounded_fit(model: Model, start: Array, least: Array, most: Array) -> Array | None:
    """The values at which the search settles, or None if it does not."""
    with np.errstate(all="ignore"):
        margin = _INSIDE * np.maximum(np.abs(start), 1)
        return _search(model, np.clip(start, least + margin, most - margin), least, most)


def _search(model: Model, values: Array, least: Array, most: Array) -> Array | None:
    (residuals, slopes), radius = model(values), 0.0
    misfit, inside = residuals.dot(residuals) / 2, np.nextafter([least, most], [most, least])
    for _ in range(_MOST_TRIALS):
        gradient, below, above = slopes.dot(residuals), least - values, most - values
        room = np.where(gradient > 0, -below, above)
        is_bounded = room < inf
        unit = np.sqrt(np.where(is_bounded, room, 1.0))
        if not (steepest := np.abs(gradient * unit * unit).max()) >= _TOLERANCE:
            return values if steepest < inf else None
        radius = radius or float(np.linalg.norm(values / unit))
        scaled = slopes * unit[:, None]
        curvature = scaled.dot(scaled.T)
        curvature.flat[:: len(values) + 1] += np.abs(gradient) * is_bounded
        near = _Surroundings(gradient * unit, curvature, below / unit, above / unit)
        step = near.best_step(radius, max(_SHORT_OF_BOUND, 1 - steepest))
        moved = step * unit
        trial = np.minimum(np.maximum(values + moved, inside[0]), inside[1])
        tried = model(trial)
        gain, promised = misfit - tried[0].dot(tried[0]) / 2, -near.change(step)
        kept, length = gain / promised if promised > 0 else 0.0, sqrt(step.dot(step))
        if not kept >= _POOR:
            radius = _POOR * length
        elif kept > _GOOD and length > 0.95 * radius:
            radius *= 2
        is_settled = gain < _TOLERANCE * misfit and kept > _POOR
        if gain > 0:
            values, (residuals, slopes), misfit = trial, tried, misfit - gain
        if is_settled or moved.dot(moved) < _TOLERANCE**2 * values.dot(values):
            return values
    return None
