"""Coverage and false alarms over simulated studies. Too few count as a failure, as too many do."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from eigenrhythm.group.bayes import bayesian_slope
from eigenrhythm.group.design import build_design
from eigenrhythm.group.formula import parse_formula, term_name
from eigenrhythm.group.linear import fit_effects
from eigenrhythm.group.permutation import comparisons, permutation_test
from eigenrhythm.group.reliability import intraclass_correlation
from tests.group.cohorts import cohort

N_STUDIES = 500


def check(title, studies, at_most=()):
    """About 45 rates are checked, so each gets the range that holds 99.9% of a 5% rate's counts."""
    counts, (low, high) = pd.DataFrame(studies).sum(), binom.interval(0.999, len(studies), 0.05)
    print(f"\n{title}, of {len(studies)} ({low:.0f} to {high:.0f}): {counts.to_dict()}", end="")
    assert (counts <= high).all()
    assert (counts.drop(list(at_most)) >= low).all()


@pytest.mark.parametrize(
    ("tasks", "lost", "spread"),
    [("a", 0, 1), ("abc", 0, 1), ("abc", 0, 0), ("abc", 0.25, 1), ("abc", 0.25, 0)],
)
def test_questions(tasks, lost, spread):
    rng, studies = np.random.default_rng([1, len(tasks), int(100 * lost), spread]), []
    formula = parse_formula("y ~ age + group" + " + task" * (len(tasks) > 1))
    for _ in range(4 * N_STUDIES):
        table = cohort(rng, 15, tuple(tasks), lost=lost)
        people, design = table["subject"].to_numpy(), build_design(formula, table, {})
        y = 0.05 * table["age"].to_numpy() + rng.normal(0, spread, 15)[people]
        rows = fit_effects(y + rng.normal(size=len(y)), design, people)
        found = {"age interval misses": not rows[0]["ci_low"] < 0.05 < rows[0]["ci_high"]}
        for effect, row in zip(design.effects[1:], rows[1:], strict=True):
            if effect.contrast in ("any", "y - x", "b - a"):
                found[f"{term_name(effect.term)} {effect.contrast}"] = row["p_value"] <= 0.05
        studies.append(found)
    check(f"{len(tasks)} task(s), {lost:.0%} lost, between-person SD {spread}", studies)


@pytest.mark.parametrize("spread", [0, 1])
@pytest.mark.parametrize(
    ("terms", "tasks", "null"),
    [
        ("age + group + task", "abc", {"group", "task"}),
        ("age + group * task", "ab", {"group:task"}),
    ],
)
def test_family_wise_rate_of_maps(terms, tasks, null, spread):
    """Age has an effect, places correlate, and a task's effect differs from person to person."""
    rng, studies = np.random.default_rng([2, len(tasks), spread]), []
    formula, mixing = parse_formula(f"y ~ {terms}"), np.eye(30) + 0.2 * rng.normal(size=(30, 30))
    for seed in range(N_STUDIES):
        table = cohort(rng, 18, tuple(tasks), runs=2, lost=0.15)
        people, design = table["subject"].to_numpy(), build_design(formula, table, {})
        busy = (table[["task"]] == "b").to_numpy()
        own = spread * rng.normal(size=(2, 18, 30))[:, people]
        maps = (own[0] + (busy - 0.5) * own[1] + rng.normal(size=own[0].shape)) @ mixing
        maps += 0.1 * table[["age"]].to_numpy() + 2 * busy * ("task" not in null)
        found = {}
        for effect in design.effects:
            name = term_name(effect.term)
            if name in null and effect.contrast in ("any", "y - x", "b - a", "y - x : b - a"):
                (comparison,) = comparisons(design, effect.term, people)
                test = permutation_test(maps, design, effect, comparison, people, 199, seed)
                found[f"{name} {effect.contrast}"] = test.places["p_map"].min() <= 0.05
        studies.append(found)
    check(f"maps ~ {terms}, between-person SD {spread}", studies)


@pytest.mark.parametrize("spread", [0, 0.6])
def test_bayesian_slope(spread):
    rng, people, studies = np.random.default_rng([3, spread > 0]), np.repeat(np.arange(12), 4), []
    for _ in range(N_STUDIES):
        frequency = rng.normal(10, 1, 12)[people] + rng.normal(0, 0.5, 48)
        found = bayesian_slope(
            rng.normal(0, spread, 12)[people] + rng.normal(0, 0.8, 48), frequency, people
        )
        missed, favoured = found["ci_low"] * found["ci_high"] > 0, found["favoured"] == "frequency"
        studies.append({"interval misses": missed, "favoured": favoured})
    # The two-standard-error rule promises no rate.
    check(f"Bayesian slope, between-person SD {spread}", studies, at_most=["favoured"])


@pytest.mark.parametrize("most", [2, 4])
def test_intraclass_correlation(most):
    rng, studies = np.random.default_rng([4, most]), []
    for _ in range(N_STUDIES):
        people, missed = np.repeat(np.arange(12), rng.integers(2, most + 1, 12)), {}
        for icc in (0, 0.7):
            values = icc**0.5 * rng.normal(size=12)[people]
            values += (1 - icc) ** 0.5 * rng.normal(size=len(people))
            found = intraclass_correlation(values, people)
            missed[f"misses {icc}"] = not found["ci_low"] < icc < found["ci_high"]
        studies.append(missed)
    check(f"ICC, 2 to {most} runs", studies)


@pytest.mark.parametrize("lost", [0, 0.25])
def test_an_effect_that_differs_between_people_does_not_pass_for_a_mean(lost):
    """Unless another term tells the runs apart, which is a limit that the row must state."""
    rng, studies, apart = np.random.default_rng([5, int(100 * lost)]), [], 0
    for _ in range(N_STUDIES):
        table = cohort(rng, 15, runs=3, lost=lost)
        people = table["subject"].to_numpy()
        level, change = rng.normal(size=(2, 15))[:, people]
        y = level + change * ((table["task"] == "b").to_numpy() - 0.5) + rng.normal(size=len(level))
        alone, with_run = (
            fit_effects(y, build_design(parse_formula(text), table, {}), people)[0]
            for text in ("y ~ task", "y ~ task + run")
        )
        studies.append({"task": alone["p_value"] <= 0.05})
        apart += with_run["p_value"] <= 0.05
        assert "p-value is too small" in with_run["note"]
    check(f"Effects that differ between people, 3 runs, {lost:.0%} lost", studies)
    print(f"; {apart} with the run as a term", end="")
