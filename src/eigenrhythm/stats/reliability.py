"""Test-retest reliability, from recordings of one task."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

from eigenrhythm.core.signal import Array
from eigenrhythm.stats.estimate import NotEstimatedError
from eigenrhythm.stats.linear import is_skewed
from eigenrhythm.stats.people import MIN_PEOPLE, person_means
from eigenrhythm.stats.repeats import compare_repeats, nth_recordings

RELIABLE = 0.8  # correlation between a component's split halves
UNRELIABLE = "the component is not shown to repeat between halves of the participants"
_MIN_FEATURES = 3  # two always correlate perfectly


def is_reliable(component: Mapping[Any, Any]) -> bool:
    """Of a row of a table of components. Halves of the modes share people, so they do not count."""
    return bool(component.get("reliability_by_participant", np.nan) >= RELIABLE)


def on_even_scale(values: Array, is_multiplicative: bool) -> tuple[Array, str]:
    """Logs of powers, durations and whatever else has a long upper tail; with the scale's name.

    On the raw scale a few large values decide an ICC, and its interval is far too narrow.
    """
    if len(values) > 2 and values.min() > 0 and np.ptp(values) > 1e-12 * values.max():
        logs = np.log(values)
        if is_multiplicative or (is_skewed(values) and abs(stats.skew(logs)) < stats.skew(values)):
            return logs, "log"
    return values, "linear"


def is_repeated(people: Array) -> Array:
    _, index, counts = np.unique(people, return_inverse=True, return_counts=True)
    return np.asarray(counts[index] > 1)


def intraclass_correlation(values: Array, people: Array) -> dict[str, float]:
    """ICC(1,1) with its 95% interval, from people who each have two or more values."""
    between, within, df, repeats = _mean_squares(values[:, None], people)
    if np.ptp(values) <= 1e-12 * np.abs(values).max():
        raise NotEstimatedError("it is the same in every recording")
    scaled = between / np.array([1, *stats.f.ppf([0.975, 0.025], *df)])
    icc, low, high = (scaled - within) / (scaled + (repeats - 1) * within)
    return {"icc": icc, "ci_low": low, "ci_high": high}


def median_intraclass_correlation(values: Array, people: Array) -> float:
    """Over the columns of recordings x places that vary."""
    between, within, _, repeats = _mean_squares(values[:, np.ptp(values, axis=0) > 0], people)
    return float(np.median((between - within) / (between + (repeats - 1) * within)))


def _mean_squares(values: Array, people: Array) -> tuple[Array, Array, tuple[int, int], float]:
    """Between and within people, with their degrees of freedom and the usual count of repeats."""
    n, counts = len(values), np.unique(people, return_counts=True)[1]
    if len(counts) < MIN_PEOPLE:
        raise NotEstimatedError(
            f"{len(counts)} participant(s) have it twice, and {MIN_PEOPLE} are needed"
        )
    means, df = person_means(values, people), (len(counts) - 1, n - len(counts))
    between = ((means - values.mean(axis=0)) ** 2).sum(axis=0) / df[0]
    within = ((values - means) ** 2).sum(axis=0) / df[1]
    return between, within, df, (n - (counts**2).sum() / n) / df[0]


def fingerprint_accuracy(patterns: Array, people: Array) -> dict[str, float]:
    """How often the most similar of everyone's patterns in another repeat is the person's own.

    `patterns` is recordings x features, with each person's in order. Similarity is correlation.
    """
    if (count := len(set(people))) < 2:
        raise NotEstimatedError(f"{count} participant(s) have it twice, and 2 are needed")
    if patterns.shape[1] < _MIN_FEATURES:
        raise NotEstimatedError(
            f"{patterns.shape[1]} feature(s) are in every recording, and {_MIN_FEATURES} are needed"
        )
    if not np.ptp(patterns, axis=1).all():
        raise NotEstimatedError("a recording has the same value for every feature")
    centred = patterns - patterns.mean(axis=1, keepdims=True)
    unit = centred / np.linalg.norm(centred, axis=1, keepdims=True)
    runs = nth_recordings(people, [""] * len(people))
    found = compare_repeats([[{people[index]: unit[[index]] for index in run} for run in runs]])
    return {
        "within": float(np.mean(found.within)),
        "between": float(np.mean(found.between)),
        "accuracy": float(np.mean(found.hits)),
        "chance": float(np.mean(found.chances)),
        "n_trials": len(found.hits),
    }
