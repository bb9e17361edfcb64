"""Mental arithmetic against rest in real EEG, through the workflow."""

import numpy as np
import pytest
from scipy import stats

from eigenrhythm.methods.sse.workflow.maps import read_maps
from eigenrhythm.pipeline.maps import places_in, stacked
from tests.helpers import command, table, write_study

POSTERIOR = ["O1", "O2", "P7", "P3", "Pz", "P4", "P8"]


@pytest.fixture(scope="module")
def welch(real_data):
    reference = table(real_data / "eegmat/welch-reference.tsv")
    return -np.log(reference.set_index("subject")["rest_over_task_ratio"])


@pytest.fixture(scope="module")
def results(real_data, welch, tmp_path_factory):
    folder = tmp_path_factory.mktemp("eegmat")
    rows = [
        {"subject": name, "task": task, "path": real_data / f"eegmat/{name}_{number}.edf"}
        for name in welch.index
        for number, task in ((1, "rest"), (2, "arithmetic"))
    ]
    questions = ["log(alpha_power_map) ~ task", "log(alpha_power) ~ task + age + gender"]
    region = "log(mean(alpha_power_map, O1, O2)) ~ task * factor(`count quality`)"
    questions.append({"formula": region, "adjust": ["age"]})
    config = write_study(
        folder,
        rows,
        space="channels",
        input={"participants": str(real_data / "eegmat/subject-info.csv")},
        sse={"band": [2, 40], "n_permutations": 19, "alpha": 0.05},  # power does not depend on them
        statistics={"questions": questions, "reference": {"task": "rest"}},
    )
    command("run", config, "--cores", 1)
    return folder / "results"


def test_arithmetic_lowers_posterior_alpha_power(results, welch):
    effects, places = (table(results / f"group/statistics_{n}.tsv") for n in ("effects", "maps"))
    places = places.set_index("channel")
    print(
        "", effects[["term", "estimate", "ci_low", "ci_high", "p_value", "p_corrected"]], sep="\n"
    )
    print(places[["estimate", "ci_low", "ci_high", "statistic", "p_map"]].sort_values("statistic"))
    occipital = places.loc[["O1", "O2"], ["estimate", "ci_low", "ci_high"]].mean()
    print(f"Task over rest at O1 and O2: {np.exp([occipital['estimate'], welch.mean()]).round(2)}")
    assert set(places["contrast"]) == {"arithmetic - rest"}
    assert (places["estimate"][POSTERIOR] < 0).all()
    assert places["p_map"][POSTERIOR].min() <= 0.05
    assert occipital["ci_low"] < welch.mean() < occipital["ci_high"]


def test_it_does_so_in_the_same_people_as_by_welch(results, welch):
    power = {}
    for task in ("rest", "arithmetic"):
        files = [results / f"sub-{name}/sub-{name}_task-{task}_sse.nc" for name in welch.index]
        places = places_in(maps := read_maps(files))
        values = stacked(maps, places, "alpha_power_map", True)
        power[task] = values[:, np.isin(places.names, ["O1", "O2"])].mean(axis=1)
    ours = np.log(power["arithmetic"] / power["rest"])
    p_values = stats.ttest_1samp([ours, welch], 0, axis=1).pvalue.round(3)
    print(
        f"\nLower in {(ours < 0).sum()} of 12; r = {np.corrcoef(ours, welch)[0, 1]:.3f} with Welch"
    )
    print(f"Paired t tests at O1 and O2, ours and Welch's: p = {p_values}")
    assert ((ours < 0) == (welch < 0)).all()
