"""Whether a background bends, and where: it is then 10^offset / (knee^exponent + f^exponent).

FOOOF's own knee is unbounded, and is fitted before the peaks, whose flanks then pass for one.
Here both are fitted at once, and every octave counts alike, because a knee shows in the lowest.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from eigenrhythm.core.signal import Array

_DB = 10 / np.log(10)  # in one step of the natural logarithm
_SD_PER_MAD = 1.4826
_STEEPEST = 8.0
_LOWEST_KNEE, _HIGHEST_KNEE = 0.05, 0.5  # times the range's lower end, and its upper one
_FIRST_KNEES = (0.5, 3.0)  # times the lower end
_N_PEAKS = 3
# Times the lower end and the upper one. Beyond them, a peak could not be told from the background.
_LOWEST_PEAK, _HIGHEST_PEAK = 2.0, 0.8
_WIDTHS = 0.03, 0.2  # a peak's SD, as a share of its frequency
_SEEN_FROM = 0.5  # times the lower end: a lower knee leaves no trace in the range
# Of the power law's misfit beyond noise, a knee must explain the first share, or the second if it
# is this many times above the range's lower end. A slight one is easily the tail of broad peaks.
_EXPLAINED, _EXPLAINED_IF_HIGH, _HIGH = 2 / 3, 0.3, 2.5
_CHANCE = 0.4  # of the noise's variance, which a knee can explain by chance
_SHARE, _SHARE_IF_HIGH = 2 / 3, 1 / 3  # of a study's recordings must show one
_PULL = 0.2  # dB of misfit that a place's knee costs if it is e times its recording's


class Background(NamedTuple):
    level: float  # dB: ten times the offset
    exponent: float
    log_knee: float

    @property
    def knee(self) -> float:
        return float(np.exp(self.log_knee))

    def bend(self, frequency: Array) -> Array:
        """How many times it lies below the power law that it follows above the knee."""
        return np.asarray(1 + (self.knee / frequency) ** self.exponent)

    def decibels(self, frequency: Array) -> Array:
        terms = self.exponent * self.log_knee, self.exponent * np.log(frequency)
        return np.asarray(self.level - _DB * np.logaddexp(*terms))


@dataclass(frozen=True)
class Fit:
    background: Background
    peaks: Array  # a row each: dB, Hz, and the SD as a share of that
    misfit: float  # mean square, in dB

    def decibels(self, frequency: Array) -> Array:
        return np.asarray(self.background.decibels(frequency) + _gaussians(frequency, self.peaks))


def shown_knee(frequency: Array, power: Array) -> float:
    """In Hz, of one recording's spectra as places x frequencies. NaN unless they show one."""
    level = _mean_level(power)
    straight, bent = _fit_afresh(frequency, level, None), _best_bent(frequency, level)
    knee, noise = bent.background.knee, _noise_variance(level - bent.decibels(frequency))
    share = _EXPLAINED_IF_HIGH if knee >= _HIGH * frequency[0] else _EXPLAINED
    least = max(share * (straight.misfit - noise), _CHANCE * noise)
    return knee if is_seen(knee, frequency) and straight.misfit - bent.misfit > least else np.nan


def study_has_knee(knees: Sequence[float], lowest: float) -> bool:
    """From what each recording shows in a range that starts at `lowest`.

    The model with a knee also fits spectra without one, so a minority with high knees decides. It
    is less precise, though, so slight knees must be the rule.
    """
    shown, high = np.isfinite(knees).sum(), np.greater_equal(knees, _HIGH * lowest).sum()
    return bool(shown >= max(_SHARE * len(knees), 1) or high > _SHARE_IF_HIGH * len(knees))


def is_seen(knee: float, frequency: Array) -> bool:
    return bool(knee >= _SEEN_FROM * frequency[0])


def backgrounds(frequency: Array, power: Array) -> list[Background]:
    """Of each place. One noisy spectrum says little of its knee, so the recording's has a say."""
    mean = _best_bent(frequency, level := _mean_level(power))
    found = []
    for own in _DB * np.log(power):
        shifted = mean.background._replace(level=mean.background.level + np.mean(own - level))
        found.append(_fit(frequency, own, shifted, mean.peaks, pull=_PULL).background)
    return found


def refitted(frequency: Array, without_peaks: Array, first: Background) -> Background:
    return _fit(frequency, _DB * np.log(without_peaks), first, np.empty((0, 3)), _PULL).background


def _mean_level(power: Array) -> Array:
    level = _DB * np.log(power).mean(axis=0)
    return np.asarray(level - level[0])


def _noise_variance(residuals: Array) -> float:
    """From frequencies two steps apart, whose errors the taper leaves independent."""
    bends = residuals[2:-2] - (residuals[:-4] + residuals[4:]) / 2
    return float((_SD_PER_MAD * np.median(np.abs(bends))) ** 2 / 1.5) if len(bends) else 0.0


def _best_bent(frequency: Array, level: Array) -> Fit:
    fits = (_fit_afresh(frequency, level, times * frequency[0]) for times in _FIRST_KNEES)
    return min(fits, key=lambda fit: fit.misfit)


def _fit_afresh(frequency: Array, level: Array, knee: float | None) -> Fit:
    """From the background through both ends, adding the highest peak that is left each time."""
    log_knee = np.log(knee or _LOWEST_KNEE * frequency[0])
    ends = np.log(np.hypot(frequency[[0, -1]], np.exp(log_knee)))
    exponent = float(np.clip((level[0] - level[-3:].mean()) / _DB / np.ptp(ends), 0.1, _STEEPEST))
    background = Background(0.0, exponent, log_knee)
    background = background._replace(level=level[0] - background.decibels(frequency)[0])
    peaks, allowed = np.empty((0, 3)), frequency >= _LOWEST_PEAK * frequency[0]
    for _ in range(_N_PEAKS):
        left = level - background.decibels(frequency) - _gaussians(frequency, peaks)
        at = np.where(allowed, left, -np.inf).argmax()
        peaks = np.vstack([peaks, [left[at], frequency[at], np.mean(_WIDTHS)]])
    return _fit(frequency, level, background, peaks, is_straight=knee is None)


def _gaussians(frequency: Array, peaks: Array) -> Array:
    height, centre, width = peaks.T[..., None]
    return np.asarray((height * np.exp(-0.5 * ((frequency / centre - 1) / width) ** 2)).sum(axis=0))


def _fit(
    frequency: Array,
    level: Array,
    first: Background,
    peaks: Array,
    pull: float = 0.0,
    is_straight: bool = False,
) -> Fit:
    weights = np.sqrt(1 / frequency / (1 / frequency).sum())
    low, high = frequency[[0, -1]]
    knees = np.log(
        [_LOWEST_KNEE * low, 2 * _LOWEST_KNEE * low if is_straight else _HIGHEST_KNEE * high]
    )
    least = [-np.inf, 0, knees[0], *[0, _LOWEST_PEAK * low, _WIDTHS[0]] * len(peaks)]
    most = [np.inf, _STEEPEST, knees[1], *[np.inf, _HIGHEST_PEAK * high, _WIDTHS[1]] * len(peaks)]

    def residuals(values: Array) -> Array:
        model = Background(*values[:3]).decibels(frequency)
        model += _gaussians(frequency, values[3:].reshape(-1, 3))
        return np.append(weights * (model - level), pull * (values[2] - first.log_knee))

    start = np.clip([*first, *peaks.ravel()], least, most)
    found = least_squares(residuals, start, bounds=(least, most), ftol=1e-5)
    return Fit(Background(*found.x[:3]), found.x[3:].reshape(-1, 3), 2 * found.cost)
