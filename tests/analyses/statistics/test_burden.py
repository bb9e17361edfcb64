import numpy as np
import pandas as pd
import pytest

from eigenrhythm.analyses.statistics.workflow.burden import burden_notes, burden_of
from eigenrhythm.stats.formula import parse_formula


def matched(rng, people=24):
    """Two groups, with each person in two tasks."""
    own = np.repeat(rng.standard_normal((3, people)), 2, axis=1)
    rows = pd.DataFrame({"subject": np.repeat(np.arange(people), 2).astype(str)})
    rows["group"] = np.where(rows.index < people, "control", "patient")
    rows["task"] = np.resize(["closed", "open"], len(rows))
    return rows.assign(
        recorded_s=200.0,
        good_s=200 - 20 * rng.exponential(size=len(rows)).clip(0, 8),
        blinks_per_minute=10 * np.exp(0.5 * own[0] + 0.2 * rng.standard_normal(len(rows))),
        muscle_db=5 + 2 * own[1] + rng.standard_normal(len(rows)),
        n_components_removed=np.round(4 + own[2]),
        variance_removed=rng.beta(2, 5, len(rows)),
        filter_start_hz=np.nan,
    )


def notes(rows, formula="y ~ group * task"):
    return burden_notes(parse_formula(formula), rows, burden_of(rows), {})


def test_blinks_that_differ_with_the_task_are_named_with_their_size(rng):
    rows = matched(rng)
    rows["blinks_per_minute"] = np.where(rows["task"] == "open", 20.0, 0.0)
    (note,) = notes(rows)
    assert "differs with task" in note
    assert note.endswith("blinks a minute (20 for open, 0 for closed)")
    assert notes(rows, "y ~ group") == []


def test_a_filter_in_part_of_one_group_is_named(rng):
    rows = matched(rng, 84).query("task == 'closed'").reset_index(drop=True)
    rows.loc[:17, "filter_start_hz"] = 24.0
    (note,) = notes(rows, "y ~ group")
    assert "(18 of 42 for control from about 24 Hz, 0 of 42 for patient)" in note


@pytest.mark.parametrize(("lost", "is_flagged"), [(2, False), (60, True)])
def test_a_sure_but_trifling_loss_of_data_is_not_flagged(rng, lost, is_flagged):
    rows = matched(rng)
    rows["good_s"] = 195 - lost * (rows["group"] == "patient") + rng.uniform(0, 0.5, len(rows))
    assert any("data kept" in note for note in notes(rows)) == is_flagged


def test_matched_groups_are_seldom_flagged(rng):
    flagged = [bool(notes(matched(rng).iloc[::2], "y ~ group")) for _ in range(60)]
    assert sum(flagged) <= 6
