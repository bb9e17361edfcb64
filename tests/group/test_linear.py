from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.regression.linear_model import OLS

from eigenrhythm.group.design import build_design
from eigenrhythm.group.estimate import NotEstimatedError
from eigenrhythm.group.formula import parse_formula, term_name
from eigenrhythm.group.linear import CELL_MEANS, fit_effects
from tests.group.cohorts import cohort


def effects(text, table, **reference):
    formula = parse_formula(text)
    design = build_design(formula, table, reference)
    rows = fit_effects(
        table[formula.outcome.column].to_numpy(), design, table["subject"].to_numpy()
    )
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
    row = effects("weight ~ time", table).loc["time"]
    ours = [row.estimate, row.standard_error, row.between_sd**2, row.residual_sd**2]
    print(f"\ndietox: {ours}")
    np.testing.assert_allclose(ours, [6.942505, 0.03338727, 40.39395, 11.36692], rtol=1e-5)


def test_without_repeats_it_is_least_squares(rng):
    table = with_outcome(rng, cohort(rng, 20, ["a"]))
    ours = effects("y ~ age + group", table, group="y")
    columns = [np.ones(20), table["age"], table["group"] == "x", table["group"] == "z"]
    theirs = OLS(table["y"].to_numpy(), np.column_stack(columns).astype(float)).fit()
    single = ours.loc[["age", "group x - y", "group z - y"]]
    np.testing.assert_allclose(single[["ci_low", "ci_high"]], theirs.conf_int()[1:])
    np.testing.assert_allclose(single["p_value"], theirs.pvalues[1:])
    assert ours.loc["group any", "p_value"] == pytest.approx(theirs.f_test(np.eye(4)[2:]).pvalue)
    in_sds = theirs.params[1:] * [table["age"].std(), 1, 1] / table["y"].std()
    np.testing.assert_allclose(single["standardized"], in_sds)
    reduced = OLS(table["y"].to_numpy(), np.column_stack(columns[:2])).fit()
    assert ours.loc["group any", "partial_eta_squared"] == pytest.approx(
        1 - theirs.ssr / reduced.ssr
    )
    assert set(ours["model"]) == {"least squares"}


@pytest.mark.parametrize("n_people", [5, 7, 12])
def test_a_balanced_design_gets_the_exact_tests_on_both_sides_of_the_boundary(rng, n_people):
    notes = set()
    for _ in range(10):
        table = with_outcome(rng, cohort(rng, n_people, list("abc")), spread=0)
        ours, y = effects("y ~ group + task", table), table["y"].to_numpy().reshape(-1, 3)
        between = stats.f_oneway(*(y[start::3].mean(axis=1) for start in range(3)))
        left = y - y.mean(axis=0) - y.mean(axis=1, keepdims=True) + y.mean()
        df = 2 * (n_people - 1)
        within = n_people * y.mean(axis=0).var(ddof=1) / ((left**2).sum() / df)
        expected = [[between.statistic, n_people - 3], [within, df]]
        np.testing.assert_allclose(
            ours.loc[["group any", "task any"], ["statistic", "df"]], expected, 1e-4
        )
        notes.add(ours["note"].iloc[0].startswith("no between-person variance"))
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


def test_an_interaction_is_recovered_and_says_where_its_parts_hold(rng):
    table = with_outcome(rng, cohort(rng, 90, runs=2))
    table["y"] += 3 * ((table["group"] == "z") & (table["task"] == "b"))
    found = effects("y ~ group * task", table)
    assert found.loc["group:task z - x : b - a", "estimate"] == pytest.approx(3, abs=0.8)
    assert found.loc["task b - a", "estimate"] == pytest.approx(0, abs=0.6)
    assert found.loc["task b - a", "note"].startswith(f"at group = x; {CELL_MEANS}")
    assert found.loc["group any", "note"] == f"at task = a; {CELL_MEANS}"


def test_repeats_of_a_task_give_the_paired_test_of_their_means(rng):
    table = with_outcome(rng, cohort(rng, 12, runs=3))
    means = table.groupby(["subject", "task"])["y"].mean().unstack()
    paired, row = stats.ttest_rel(means["b"], means["a"]), effects("y ~ task", table).iloc[0]
    np.testing.assert_allclose([row.p_value, row.df], [paired.pvalue, 11], rtol=1e-4)
    assert row.standardized == pytest.approx(row.estimate / table["y"].std())
    # With the run in the model they cannot be averaged, and the row says what follows.
    assert "p-value is too small" in effects("y ~ task + run", table).loc["task b - a", "note"]


def test_an_outcome_that_belongs_to_the_person_counts_once(rng):
    table = with_outcome(rng, cohort(rng, 10, runs=2))
    row, means = effects("age ~ y", table).loc["y"], table.groupby("subject")[["y", "age"]].mean()
    assert row["p_value"] == pytest.approx(stats.linregress(means["y"], means["age"]).pvalue)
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
        ("y ~ y2", slice(20), "exactly"),
    ],
)
def test_what_the_data_cannot_support(rng, text, rows, reason):
    table = with_outcome(rng, cohort(rng, 10))
    with pytest.raises(NotEstimatedError, match=reason):
        effects(text, table.assign(y2=2 * table["y"]).iloc[rows])
