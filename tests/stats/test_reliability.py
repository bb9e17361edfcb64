import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eigenrhythm.stats.estimate import NotEstimatedError
from eigenrhythm.stats.reliability import (
    fingerprint_accuracy,
    intraclass_correlation,
    median_intraclass_correlation,
    on_even_scale,
)


def test_icc_of_the_example_of_shrout_and_fleiss():
    """The expected values are those that R's psych package prints."""
    ratings = [9, 6, 8, 7, 10, 6, 2, 1, 4, 1, 5, 2, 5, 3, 6, 2, 6, 4, 8, 2, 8, 6, 9, 7]
    found = intraclass_correlation(np.array(ratings, float), np.tile(np.arange(6), 4))
    assert found == pytest.approx({"icc": 0.17, "ci_low": -0.133, "ci_high": 0.72}, abs=0.005)


@given(st.integers(0, 999), st.sampled_from([1e-28, -3.0]))
def test_a_planted_icc_in_any_unit_and_order(seed, unit):
    rng = np.random.default_rng(seed)
    people = rng.permutation(np.repeat(np.arange(1000), rng.integers(2, 5, 1000)))
    values = 2 * rng.normal(size=1000)[people] + rng.normal(size=len(people))
    assert intraclass_correlation(unit * values, people)["icc"] == pytest.approx(0.8, abs=0.04)


def test_powers_and_long_tails_are_taken_as_logs(rng):
    normal = rng.normal(size=200)
    cases = [(np.exp(normal), False), (10 + normal, True), (10 + normal, False), (normal, True)]
    assert [on_even_scale(*each)[1] for each in cases] == ["log", "log", "linear", "linear"]
    np.testing.assert_allclose(on_even_scale(*cases[0])[0], normal)


def test_perfect_and_constant_values():
    people = np.repeat(np.arange(3), 2)
    assert set(intraclass_correlation(1.0 * people, people).values()) == {1}
    with pytest.raises(NotEstimatedError, match="same in every"):
        intraclass_correlation(np.zeros(6), people)


def test_fingerprints_equal_a_search_by_hand(rng):
    patterns = rng.normal(size=(8, 1, 12)) + rng.normal(size=(8, 3, 12))
    hits = [
        np.argmax([np.corrcoef(patterns[person, a], other[b])[0, 1] for other in patterns])
        == person
        for person in range(8)
        for a, b in zip(*np.nonzero(1 - np.eye(3)), strict=True)
    ]
    found = fingerprint_accuracy(patterns.reshape(24, 12), np.repeat(list("abcdefgh"), 3))
    assert 0.3 < found["accuracy"] == np.mean(hits) < 1
    assert (found["n_trials"], found["chance"]) == (48, 1 / 8)


def test_the_median_over_places_is_that_of_each_places_own(rng):
    people = np.repeat(np.arange(8), [2, 3] * 4)
    values = rng.normal(size=(8, 5))[people] * np.arange(5) + rng.normal(size=(20, 5))
    each = [intraclass_correlation(column, people)["icc"] for column in values.T]
    assert median_intraclass_correlation(values, people) == pytest.approx(np.median(each))
