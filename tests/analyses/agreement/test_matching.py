from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eigenrhythm.analyses.agreement import chance
from eigenrhythm.analyses.agreement.matching import (
    Criteria,
    match,
    why_unmatched,
)
from eigenrhythm.methods.sse import network_similarity as similarity
from eigenrhythm.pipeline.rhythms import Oscillation
from eigenrhythm.stats.estimate import NotEstimatedError
from eigenrhythm.stats.similar_maps import map_correlation

CRITERIA = Criteria(1.0, 0.7)
CHANNELS = [f"c{index}" for index in range(30)]


def at(frequency, place, label=0, doubt=""):
    return Oscillation(label, frequency, 0.4, np.exp(-((np.arange(30) - place) ** 2) / 8), doubt)


def labels(rhythms):
    return [{method: each.label for method, each in rhythm.items()} for rhythm in rhythms]


def crowd(rng, count):
    return [at(rng.uniform(9, 11), rng.uniform(10, 13), label) for label in range(count)]


def test_maps_decide_between_rhythms_of_one_frequency():
    found = {"a": [at(10, 5, 0), at(10.2, 20, 1)], "b": [at(10, 20, 0), at(10.2, 5, 1)]}
    assert labels(match(found, CRITERIA)) == [{"a": 0, "b": 1}, {"a": 1, "b": 0}]


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (at(11.1, 5), "no rhythm within 1 Hz"),
        (at(10, 20), "the one at 10.00 Hz has another map (r = -0.31)"),
        (at(10, 5, doubt="flagged weak"), "the one at 10.00 Hz fits, but is flagged weak"),
        (replace(at(10, 5), power=np.full(30, 0.1)), "maps cannot be compared"),
    ],
)
def test_a_match_can_fail_and_says_why(other, reason):
    rhythms = match({"a": [at(10, 5)], "b": [other]}, CRITERIA)
    assert [len(each) for each in rhythms] == [1] * (1 if other.doubt else 2)
    own = next(each for each in rhythms if "a" in each)
    assert why_unmatched(own, [other], CRITERIA).startswith(reason)


def test_an_oscillation_confirms_one_rhythm_only():
    found = {"a": [at(9.5, 5, 0), at(10.1, 5, 1)], "b": [at(10, 5)]}
    alone, both = rhythms = match(found, CRITERIA)
    assert labels(rhythms) == [{"a": 0}, {"a": 1, "b": 0}]
    assert "matched to another rhythm" in why_unmatched(alone, [both["b"]], CRITERIA)


def test_a_third_method_must_match_both_and_never_parts_them():
    found = {"a": [at(10, 5)], "b": [at(10.8, 5)], "c": [at(11.2, 5)]}
    assert labels(match(found, CRITERIA)) == [{"a": 0, "b": 0}, {"c": 0}]


def test_too_few_channels_give_no_correlation():
    assert np.isnan(map_correlation(np.arange(4.0), np.arange(4.0)))
    first, second = at(10, 5).power, at(10, 7).power
    assert map_correlation(1e-30 * first, second) == pytest.approx(np.corrcoef(first, second)[0, 1])


@given(st.integers(0, 2**32 - 1))
def test_matching_is_the_best_of_all_pairings_whatever_the_order_and_scale(seed):
    rng = np.random.default_rng(seed)
    first, second = crowd(rng, 4), crowd(rng, 4)
    best = max(sum(map(CRITERIA.closeness, first, order)) for order in permutations(second))
    order = rng.permutation(30)
    first, second = (
        [replace(each, power=each.power[order] * 10 ** rng.uniform(-30, 5)) for each in side[::-1]]
        for side in (first, second)
    )
    rhythms = match({"b": second, "a": first}, CRITERIA)
    assert sum(map(len, rhythms)) == 8
    pairs = [each.values() for each in rhythms if len(each) == 2]
    assert sum(CRITERIA.closeness(*pair) for pair in pairs) == pytest.approx(best)


def test_controls_count_what_people_share_and_not_a_persons_other_runs(rng):
    def recording(person, own_place, channels=slice(None)):
        rhythms = [replace(e, power=e.power[channels]) for e in (at(10, 5), at(20, own_place))]
        return chance.Found(person, CHANNELS[channels], {"a": rhythms, "b": rhythms})

    study = [recording("x", 15), recording("x", 15), recording("y", 25, slice(None, 0, -1))]
    options = ("a", "b"), CRITERIA, rng
    assert chance.expected_with_other_people(study, *options) == 3
    assert np.isnan(chance.expected_with_other_people(study[:2], *options))
    assert chance.expected_with_shuffled_maps(study, *options) < 0.2


def test_network_similarity_tells_the_same_structure_from_another(rng):
    mean, loadings = rng.normal(size=(2, 200)), rng.normal(size=(2, 2, 200))

    def networks(kind, sizes):
        scores = rng.normal(size=(300, 2)) * sizes
        return 5 * mean[kind] + scores @ loadings[kind] + 0.1 * rng.normal(size=(300, 200))

    main, reordered, other = networks(0, [3, 1]), networks(0, [1, 3]), networks(1, [3, 1])
    assert similarity.mean_similarity(main, reordered) > 0.99
    assert similarity.component_similarity(main, reordered, 2) > 0.98
    assert abs(similarity.mean_similarity(main, other)) < 0.25
    assert similarity.component_similarity(main, other, 2) < 0.25
    with pytest.raises(NotEstimatedError, match="the variant has no mode"):
        similarity.mean_similarity(main, np.array([]))
