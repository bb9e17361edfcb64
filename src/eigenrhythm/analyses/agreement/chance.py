"""How often two methods' rhythms match, beside how often unrelated ones do."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from eigenrhythm.analyses.agreement.matching import Criteria, count_matches
from eigenrhythm.pipeline.rhythms import Oscillation

N_CONTROLS = 20  # of each kind, for each recording


@dataclass(frozen=True)
class Found:
    """One recording's undoubted oscillations."""

    person: str
    channels: list[str]
    by_method: dict[str, list[Oscillation]]

    def on(self, method: str, channels: list[str]) -> list[Oscillation]:
        return on_channels(self.by_method[method], self.channels, channels)


def on_channels(found: list[Oscillation], own: list[str], kept: list[str]) -> list[Oscillation]:
    columns = [own.index(name) for name in kept]
    return [replace(each, power=each.power[columns]) for each in found]


def expected_with_shuffled_maps(
    recordings: list[Found], pair: tuple[str, str], criteria: Criteria, rng: np.random.Generator
) -> float:
    """Matches in the study if the second method's maps had their channels in random order."""
    total = 0
    for each in recordings:
        first, second = (each.by_method[method] for method in pair)
        for _ in range(N_CONTROLS):
            order = rng.permutation(len(each.channels))
            shuffled = [replace(one, power=one.power[order]) for one in second]
            total += count_matches(first, shuffled, criteria)
    return total / N_CONTROLS


def expected_with_other_people(
    recordings: list[Found], pair: tuple[str, str], criteria: Criteria, rng: np.random.Generator
) -> float:
    """Matches in the study if the second method had seen someone else. NaN with one person."""
    total = 0.0
    for each in recordings:
        if not (others := [other for other in recordings if other.person != each.person]):
            return np.nan
        chosen = (others[index] for index in rng.permutation(len(others))[:N_CONTROLS])
        total += _mean_matches(each, chosen, pair, criteria)
    return total


def _mean_matches(
    own: Found, others: Iterable[Found], pair: tuple[str, str], criteria: Criteria
) -> float:
    counts = []
    for other in others:
        shared = sorted(set(own.channels) & set(other.channels))
        counts.append(count_matches(own.on(pair[0], shared), other.on(pair[1], shared), criteria))
    return float(np.mean(counts))
