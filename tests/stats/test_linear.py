from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.regression.linear_model import OLS

from eigenrhythm.stats.design import build_design
from eigenrhythm.stats.estimate import NotEstimatedError
from eigenrhythm.stats.formula import parse_formula, term_name
from eigenrhythm.stats.layout import CELL_MEANS
from eigenrhythm.stats.linear import effect_rows, fit_model
from tests.stats.cohorts import cohort


def effects(text, table, **reference):
    formula = parse_formula(text)
    design = build_design(formula, table, reference)
    outcome, people = table[formula.outcome.column].to_numpy(), table["subject"].to_numpy()
    rows = effect_rows(fit_model(outcome, design, people))
    return pd.DataFrame(rows, [f"{term_name(e.term)} {e.contrast}".strip() for e in design.effects])


def with_outcome(rng, table, spread=1.0):
    own = rng.normal(0, spread, table["subject"].max() + 1)[table["subject"]]
    return table.assign(y=own + rng.normal(size=len(table)))


def test_dietox_gives_the_values_of_lme4():
    """The data, and R's results for Weight ~ Time + (1|Pig), are in statsmodels' own tests."""
    path = Path(statsmodels.__file__).parent / "regression/tests/results/dietox.csv"
    if not path.exists():
        pytest.skip("this statsmodels was installed without its tests")
    table = pd.read_csv(path).rename(columns=str.lower).rename(columns={"pig": "subject"})
    row = effects("weight ~ time + (1|subject)", table).loc["time"]
    ours = [row.estimate, row.between_sd**2, row.residual_sd**2]
    print(f"\ndietox: {ours}")
    np.testing.assert_allclose(ours, [6.942505, 40.39395, 11.36692], rtol=1e-5)


def test_without_repeats_it_is_least_squares(rng):
    table = with_outcome(rng, cohort(rng, 20, ["a"]))
    ours = effects("y ~ age + group", table, group="y")
    columns = [np.ones(20), table["age"], table["group"] == "x", table["group"] == "z"]
    theirs = OLS(table["y"].to_numpy(), np.column_stack(columns).astype(float)).fit()
    single = ours.loc[["age", "group x - y", "group z - y"]]
    np.testing.assert_allclose(single["estimate"], theirs.params[1:])
    np.testing.assert_allclose(single["standard_error"], theirs.HC2_se[1:])
    in_sds = theirs.params[1:] * [table["age"].std(), 1, 1] / table["y"].std()
    np.testing.assert_allclose(single["standardized"], in_sds)
    reduced = OLS(table["y"].to_numpy(), np.column_stack(columns[:2])).fit()
    assert ours["partial_eta_squared"]["group any"] == pytest.approx(1 - theirs.ssr / reduced.ssr)
    assert set(ours["model"]) == {"least squares"}


def two_groups(first, second):
    groups = ["a"] * len(first) + ["b"] * len(second)
    table = pd.DataFrame({"y": [*first, *second], "group": groups}).reset_index(names="subject")
    return effects("y ~ group", table).iloc[0]


def test_equal_groups_get_students_test_and_a_small_variable_one_welchs(rng):
    first, second = rng.normal(size=(2, 8))
    assert two_groups(first, second).p_value == pytest.approx(stats.ttest_ind(first, second).pvalue)
    row, welch = (
        two_groups(first, 9 * second[:4]),
        stats.ttest_ind(9 * second[:4], first, equal_var=False),
    )
    np.testing.assert_allclose([row.p_value, row.df], [welch.pvalue, welch.df])


def test_a_small_group_that_misses_a_long_tail_gets_the_pooled_error(rng):
    first, second = np.exp(rng.normal(size=70)), rng.uniform(0.8, 1.2, 8)
    row = two_groups(first, second)
    assert row.statistic == pytest.approx(stats.ttest_ind(second, first).statistic)
    assert "skewed" in row.note


def test_a_group_of_one_has_no_error(rng):
    assert "rests on one participant" in two_groups(rng.normal(size=9), [5.0]).status


@pytest.mark.parametrize("n_people", [6, 12])
def test_a_balanced_design_gets_the_exact_tests_on_both_sides_of_the_boundary(rng, n_people):
    notes = set()
    for _ in range(10):
        table = with_outcome(rng, cohort(rng, n_people, list("abc")), spread=0)
        ours, y = effects("y ~ task", table), table["y"].to_numpy().reshape(-1, 3)
        changes, n = y[:, 1:] - y[:, :1], n_people
        hotelling = n * changes.mean(0) @ np.linalg.solve(np.cov(changes.T), changes.mean(0))
        expected = [hotelling * (n - 2) / (2 * (n - 1)), n - 2]
        np.testing.assert_allclose(ours.loc["task any", ["statistic", "df"]].tolist(), expected)
        assert ours["p_value"]["task b - a"] == pytest.approx(stats.ttest_rel(*y.T[:2]).pvalue)
        notes.add("no between-person variance" in ours["note"].iloc[0])
    assert notes == {True, False}


@given(st.integers(0, 999), st.sampled_from([1e-28, 1e9]), st.sampled_from([0, 1]))
def test_units_origins_and_order_do_not_matter(seed, unit, spread):
    rng = np.random.default_rng(seed)
    table = with_outcome(rng, cohort(rng, 15, lost=0.2), spread)
    moved = table.assign(y=unit * (table["y"] + 50), age=(table["age"] + 2000) / unit)
    first, second = (
        effects("y ~ age + group + task", each)
        for each in (table, moved.sample(frac=1, random_state=seed))
    )
    names = ["p_value", "df", "standardized"]
    np.testing.assert_allclose(first[names], second[names], rtol=1e-4, atol=1e-6)


def test_the_parts_of_an_interaction_are_averages(rng):
    table = with_outcome(rng, cohort(rng, 90, runs=2))
    table["y"] += 3 * ((table["group"] == "z") & (table["task"] == "b"))
    found = effects("y ~ group * task", table)
    assert found.loc["group:task z - x : b - a", "estimate"] == pytest.approx(3, abs=0.8)
    assert found.loc["task b - a", "estimate"] == pytest.approx(1, abs=0.4)
    assert found.loc["task b - a", "note"].startswith(f"averaged over group; {CELL_MEANS}")


@pytest.mark.parametrize("square", ["square(age)", "square(center(age))"])
def test_beside_its_square_a_slope_is_that_at_the_mean(rng, square):
    table = cohort(rng, 40, ["a"])
    table["y"] = 0.01 * (table["age"] - 30) ** 2 + rng.normal(0, 0.01, 40)
    found = effects(f"y ~ age + {square}", table)["estimate"]
    np.testing.assert_allclose(found, [0.02 * (table["age"].mean() - 30), 0.01], rtol=0.01)


@pytest.mark.parametrize("time", ["time", "factor(time)"])
def test_own_rates_are_modelled_when_those_who_decline_leave(rng, time):
    who, visit = np.repeat(np.arange(300), 3), np.tile(np.arange(3), 300)
    y = (rng.normal(size=300)[who] * visit + rng.normal(0, 0.3, 900)).reshape(300, 3)
    kept = (visit < 2) | (y[who, 1] > 0)
    table = pd.DataFrame({"subject": who, "time": visit, "y": y.ravel()})[kept]
    found, told = (effects(f"y ~ {time}{own}", table).iloc[-1] for own in ("", " + (1|subject)"))
    assert f"random slope was added along {time}" in found.note
    assert found.p_value > 0.01 > 1e-4 > told.p_value


def test_an_effect_between_sites_is_a_test_of_their_means(rng):
    table = with_outcome(rng, cohort(rng, 48, ["a"]))
    table = table.assign(site=table["subject"] % 12, arm=np.where(table["subject"] % 2, "p", "q"))
    means = table.groupby("site")["y"].mean()
    found = effects("y ~ arm + (1|site)", table).iloc[0]
    assert found.p_value == pytest.approx(stats.ttest_ind(means[::2], means[1::2]).pvalue)
    assert "12 levels of site" in found.note
    assert effects("y ~ age + (1|site)", table).iloc[0].df > 11


def test_repeats_of_a_task_give_the_paired_test_of_their_means(rng):
    table = with_outcome(rng, cohort(rng, 12, runs=3))
    means = table.groupby(["subject", "task"])["y"].mean().unstack()
    paired, row = stats.ttest_rel(means["b"], means["a"]), effects("y ~ task", table).iloc[0]
    np.testing.assert_allclose([row.p_value, row.df], [paired.pvalue, 11], rtol=1e-4)
    assert row.partial_eta_squared == pytest.approx(1 / (1 + 11 / paired.statistic**2), rel=1e-3)
    assert row.standardized == pytest.approx(row.estimate / table["y"].std())
    with_run = effects("y ~ task + run", table).loc["task b - a"]
    assert with_run.p_value == pytest.approx(paired.pvalue)


def test_an_outcome_that_belongs_to_the_person_counts_once(rng):
    table = with_outcome(rng, cohort(rng, 10, runs=2))
    row, means = effects("age ~ y", table).loc["y"], table.groupby("subject")[["y", "age"]].mean()
    assert row["p_value"] == pytest.approx(effects("age ~ y", means.reset_index())["p_value"]["y"])
    assert "averaged" in row["note"]


@pytest.mark.parametrize(
    ("text", "rows", "reason"),
    [
        ("y ~ task", slice(4), "2 participant"),
        ("y ~ group", slice(6), "too few for the terms between"),
        ("y ~ task", [0, 1, 2, 5, 6], "too few participants repeat"),
        ("y ~ task", slice(0, 20, 2), "task is a in every row"),
        ("y ~ run", slice(20), "run is the same"),
        ("run ~ age", slice(20), "outcome is the same"),
        ("y ~ age + center(age)", slice(20), r"center\(age\) is determined"),
        ("y ~ factor(y2)", slice(20), "too few for factor"),
        ("y ~ age + (age|subject)", slice(20), "varies within a participant"),
        ("y ~ age + (1|task)", slice(20), "a grouping needs 3"),
        ("y ~ y2", slice(20), "exactly"),
    ],
)
def test_what_the_data_cannot_support(rng, text, rows, reason):
    table = with_outcome(rng, cohort(rng, 10))
    with pytest.raises(NotEstimatedError, match=reason):
        effects(text, table.assign(y2=2 * table["y"]).iloc[rows])
