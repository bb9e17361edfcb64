"""A power law and Gaussian peaks above it: the FOOOF algorithm (Donoghue et al., 2020).

Power is in log10 throughout. A peak is a row of its frequency, its height and its SD.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from eigenrhythm.core.signal import Array
from eigenrhythm.methods.spectrum.bounded_fit import bounded_fit

_STANDS_OUT = 2.0  # SDs of what is left of the flattened spectrum
_SD_PER_HALF_WIDTH = 1 / np.sqrt(2 * np.log(2))
_OVERLAP, _DRIFT = 0.75, 3.0  # in a peak's SDs: within which two are one, and how far one may move


@dataclass(frozen=True)
class PeakModel:
    offset: float
    exponent: float
    above: Array  # all peaks together, at each frequency
    peaks: Array  # by frequency: that, the model's height there, and twice the SD


def fit_peak_model(
    frequency: Array, power: Array, widths: tuple[float, float], most: int, least_height: float
) -> PeakModel | None:
    """`widths` are twice the SD. None if the spectrum cannot be fitted."""
    if not np.isfinite(power).all():
        return None
    law = np.stack([np.ones(len(frequency)), -np.log10(frequency)], axis=1)
    # Peaks lift a first line, so the background goes through what lies under that.
    is_under = power <= law @ _line(law, power) + 1e-12
    if is_under.sum() < 2:
        return None
    flat = power - law @ _line(law[is_under], power[is_under])
    spreads = widths[0] / 2, widths[1] / 2
    guessed = _distinct(frequency, _guesses(frequency, flat, spreads, most, least_height))
    if (peaks := _fitted(frequency, flat, guessed, spreads)) is None:
        return None
    centre, height, spread = peaks[peaks[:, 0].argsort()].T
    above = height @ _bells(frequency, centre[:, None], spread[:, None])
    nearest = np.abs(frequency - centre[:, None]).argmin(axis=1)
    offset, exponent = _line(law, power - above)
    return PeakModel(offset, exponent, above, np.stack([centre, above[nearest], 2 * spread], 1))


def _line(law: Array, power: Array) -> Array:
    return np.linalg.lstsq(law, power)[0]


def _bells(frequency: Array, centre: Array, spread: Array) -> Array:
    return np.asarray(np.exp(-0.5 * ((frequency - centre) / spread) ** 2))


def _guesses(
    frequency: Array, left: Array, spreads: tuple[float, float], most: int, least_height: float
) -> Array:
    """Takes away the highest peak, again and again."""
    found, step = [], frequency[1] - frequency[0]
    for _ in range(most):
        if (height := left[at := left.argmax()]) <= max(_STANDS_OUT * left.std(), least_height):
            break
        # The nearer flank gives the width, since the other may run into a neighbour.
        away = np.abs(np.flatnonzero(left[1:] <= height / 2) + 1 - at).min(initial=len(left) ** 2)
        spread = np.clip(away * step * _SD_PER_HALF_WIDTH, *spreads)
        found.append((frequency[at], height, spread))
        left = left - height * _bells(frequency, frequency[at], spread)
    return np.reshape(sorted(found), (-1, 3))


def _distinct(frequency: Array, peaks: Array) -> Array:
    """Without those at an end of the range, and without the lower of two that overlap."""
    peaks = peaks[np.abs(peaks[:, :1] - frequency[[0, -1]]).min(axis=1) > peaks[:, 2]]
    centre, height, spread = peaks.T
    lower = [
        one if height[one] <= height[other] else other
        for one, other in pairwise(range(len(peaks)))
        if centre[other] - centre[one] < _OVERLAP * (spread[one] + spread[other])
    ]
    return np.delete(peaks, lower, axis=0)


def _fitted(
    frequency: Array, flat: Array, guessed: Array, spreads: tuple[float, float]
) -> Array | None:
    if not len(guessed):
        return guessed

    def model(values: Array) -> tuple[Array, Array]:
        centre, height, spread = values.reshape(3, -1, 1)
        distance = (frequency - centre) / spread
        bells = np.exp(-0.5 * distance * distance)
        by_centre = bells * distance * (height / spread)
        return height[:, 0].dot(bells) - flat, np.concatenate(
            [by_centre, bells, by_centre * distance]
        )

    (centre, _, spread), same = guessed.T, np.ones(len(guessed))
    least = [np.maximum(centre - _DRIFT * spread, frequency[0]), 0 * same, spreads[0] * same]
    most = [np.minimum(centre + _DRIFT * spread, frequency[-1]), np.inf * same, spreads[1] * same]
    found = bounded_fit(model, guessed.T.ravel(), np.ravel(least), np.ravel(most))
    return None if found is None else found.reshape(3, -1).T
