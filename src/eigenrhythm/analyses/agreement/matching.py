"""Which of one method's rhythms are also another's, by frequency and by map."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from eigenrhythm.core.signal import Array
from eigenrhythm.pipeline.rhythms import Oscillation
from eigenrhythm.stats.similar_maps import MIN_CHANNELS, map_correlation

Rhythm = dict[str, Oscillation]  # by method


@dataclass(frozen=True)
class Criteria:
    max_frequency_difference: float
    min_map_correlation: float

    def near(self, first: Oscillation, second: Oscillation) -> bool:
        return abs(first.frequency - second.frequency) <= self.max_frequency_difference

    def closeness(self, first: Oscillation, second: Oscillation) -> float:
        """1 for identical ones, 1/3 at both limits, and 0 beyond either."""
        if not self.near(first, second):
            return 0.0
        if not (r := map_correlation(first.power, second.power)) >= self.min_map_correlation:
            return 0.0
        apart = abs(first.frequency - second.frequency) / self.max_frequency_difference
        return 1 - (apart + (1 - r) / (1 - self.min_map_correlation)) / 3


def match(found: dict[str, list[Oscillation]], criteria: Criteria) -> list[Rhythm]:
    """Each undoubted oscillation is in one rhythm, all of whose members match each other.

    Methods join in their order, so a later one never changes what earlier ones agree on.
    """
    from scipy.optimize import linear_sum_assignment

    rhythms: list[Rhythm] = []
    for method, oscillations in found.items():
        own = undoubted(oscillations)
        closeness = np.array(
            [
                min(criteria.closeness(member, each) for member in rhythm.values())
                for each in own
                for rhythm in rhythms
            ]
        ).reshape(len(own), len(rhythms))
        partners = dict(zip(*linear_sum_assignment(closeness, maximize=True), strict=True))
        for index, each in enumerate(own):
            if index in partners and closeness[index, partners[index]] > 0:
                rhythms[partners[index]][method] = each
            else:
                rhythms.append({method: each})
    return sorted(rhythms, key=frequency_of)


def count_matches(
    first: Sequence[Oscillation], second: Sequence[Oscillation], criteria: Criteria
) -> int:
    rhythms = match({"first": list(first), "second": list(second)}, criteria)
    return sum(len(rhythm) == 2 for rhythm in rhythms)


def undoubted(oscillations: Sequence[Oscillation]) -> list[Oscillation]:
    return [each for each in oscillations if not each.doubt]


def frequency_of(rhythm: Rhythm) -> float:
    return float(np.median([each.frequency for each in rhythm.values()]))


def map_of(rhythm: Rhythm) -> Array:
    """The members' mean power map, in which each counts alike. It sums to 1."""
    return np.asarray(np.mean([each.power / each.power.sum() for each in rhythm.values()], axis=0))


def least_correlation(rhythm: Rhythm) -> float:
    pairs = combinations(rhythm.values(), 2)
    return min((map_correlation(a.power, b.power) for a, b in pairs), default=np.nan)


def why_unmatched(rhythm: Rhythm, oscillations: Sequence[Oscillation], criteria: Criteria) -> str:
    """Why none of a method's oscillations is in this rhythm."""
    members = rhythm.values()
    near = [each for each in oscillations if all(criteria.near(each, m) for m in members)]
    alike = [each for each in near if all(criteria.closeness(each, m) for m in members)]
    if taken := undoubted(alike):
        return f"the one at {taken[0].frequency:.2f} Hz fits, but is matched to another rhythm"
    if alike:
        return f"the one at {alike[0].frequency:.2f} Hz fits, but is {alike[0].doubt}"
    if not (near := undoubted(near)):
        return f"no rhythm within {criteria.max_frequency_difference:g} Hz"
    least = [np.min([map_correlation(each.power, m.power) for m in members]) for each in near]
    if np.isnan(least).all():
        return f"maps cannot be compared if flat, or of fewer than {MIN_CHANNELS} channels"
    best = int(np.nanargmax(least))
    return f"the one at {near[best].frequency:.2f} Hz has another map (r = {least[best]:.2f})"
