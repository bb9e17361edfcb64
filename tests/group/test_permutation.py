from itertools import product

import numpy as np
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS

from eigenrhythm.group.design import build_design
from eigenrhythm.group.estimate import NotEstimatedError
from eigenrhythm.group.formula import parse_formula, term_name
from eigenrhythm.group.permutation import comparisons, permutation_test
from tests.group.cohorts import cohort


def run(terms, name, table, maps, count=199):
    design, people = build_design(parse_formula(f"y ~ {terms}"), table, {}), table["subject"].values
    effect = next(each for each in design.effects if term_name(each.term) == name)
    (comparison,) = comparisons(design, effect.term, people)
    return permutation_test(maps, design, effect, comparison, people, count, seed=1)


def slow_p_values(maps, full, tested, rearrangements):
    """Freedman and Lane's steps, one refit at a time."""
    others = np.delete(full, tested, axis=1)
    fitted = others @ np.linalg.lstsq(others, maps)[0]

    def f(values):
        errors = [
            ((values - x @ np.linalg.lstsq(x, values)[0]) ** 2).sum(0) for x in (others, full)
        ]
        return errors[0] / errors[1]

    null = np.array([f(fitted + move(maps - fitted)) for move in rearrangements]) + 1e-9
    return (null >= f(maps)).mean(axis=0), (null.max(axis=1)[:, None] >= f(maps)).mean(axis=0)


def test_two_tasks_are_a_paired_test_of_each_persons_means(rng):
    table, maps = cohort(rng, 7, runs=2), 1e-28 * rng.normal(size=(28, 5))
    ours = run("age + task", "task", table, maps)
    means = maps.reshape(7, 2, 2, 5).mean(axis=2)
    theirs = stats.ttest_rel(means[:, 1], means[:, 0])
    np.testing.assert_allclose(ours.places["statistic"], theirs.statistic)
    np.testing.assert_allclose(ours.places["ci_low"], theirs.confidence_interval().low)
    assert (ours.df, ours.n_permutations, ours.least_p) == (6, 64, 1 / 64)


def test_sign_flips_with_a_covariate_equal_refits(rng):
    table = cohort(rng, 6, list("abc")).assign(noise=rng.normal(size=18))
    maps, people = rng.normal(size=(18, 8)) + table[["noise"]].values, table["subject"].values
    tasks = table[["task"]].values == ["b", "c"]
    full = np.column_stack([tasks, table["noise"], np.eye(6)[people]])
    flips = [lambda r, s=s: r * np.array(s)[people, None] for s in product((1, -1), repeat=6)]
    ours = run("task + noise", "task", table, maps).places
    np.testing.assert_allclose(
        [ours["p_value"], ours["p_map"]], slow_p_values(maps, full, [0, 1], flips)
    )


def test_exchanges_of_people_with_a_covariate_equal_refits(rng):
    table, maps = cohort(rng, 12), rng.normal(size=(24, 8))
    means, first = maps.reshape(12, 2, 8).mean(axis=1), table.iloc[::2]
    full = np.column_stack([np.ones(12), first["age"], first[["group"]].values == ["y", "z"]])
    orders = np.random.default_rng(1).permuted(np.tile(np.arange(12), (199, 1)), axis=1)
    moves = [lambda r, o=order: r[np.argsort(o)] for order in (np.arange(12), *orders)]
    ours = run("age + group * task", "age", table, maps)
    assert "averaged" in run("age + group * task", "group", table, maps).note
    np.testing.assert_allclose(
        [ours.places["p_value"], ours.places["p_map"]], slow_p_values(means, full, [1], moves)
    )
    assert ours.places["ci_high"][0] == pytest.approx(OLS(means[:, 0], full).fit().conf_int()[1, 1])


def test_planted_effects_are_found_where_they_are(rng):
    table = cohort(rng, 30, runs=2, lost=0.15)
    maps = rng.normal(size=(len(table), 20)) + rng.normal(size=(30, 20))[table["subject"]]
    maps[:, 3] += 2 * (table["task"] == "b")
    maps[:, 7] += 4 * (table["group"] == "z")
    maps[:, 9] += 0.3 * table["age"]
    maps[:, 11] = 5
    for name, place in (("task", 3), ("group", 7), ("age", 9)):
        p_values = run("age + group + task", name, table, maps).places["p_map"]
        assert np.flatnonzero(p_values <= 0.01).tolist() == [place]
        assert np.isnan(p_values[11])


def test_a_number_that_varies_at_both_levels_is_tested_at_both(rng):
    table = cohort(rng, 10)
    table["age"] += rng.normal(size=20)
    design = build_design(parse_formula("y ~ age"), table, {})
    assert comparisons(design, design.effects[0].term, table["subject"].values) == [
        "within",
        "between",
    ]


def test_too_few_people_who_did_both_tasks(rng):
    with pytest.raises(NotEstimatedError, match="2 participant"):
        run("task", "task", cohort(rng, 4).iloc[[0, 1, 2, 3, 4, 7]], rng.normal(size=(6, 3)))
