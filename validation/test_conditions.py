"""Rest and arithmetic as alternating blocks of one file, against the same data in two files."""

import mne
import numpy as np
import pytest

from eigenrhythm.methods.sse.workflow.maps import read_maps
from eigenrhythm.pipeline.maps import places_in, stacked
from tests.helpers import command, table, write_study

TASKS, BLOCK, N_BLOCKS = ("rest", "arithmetic"), 20, 3
PEOPLE = [f"Subject{number:02d}" for number in range(12)]


def write_files(real_data, folder, person):
    raws = [
        mne.io.read_raw_edf(real_data / f"eegmat/{person}_{n}.edf", verbose="error") for n in (1, 2)
    ]
    raws = [raw.crop(0, BLOCK * N_BLOCKS, include_tmax=False) for raw in raws]
    for task, raw in zip(TASKS, raws, strict=True):
        raw.save(folder / f"{person}_{task}_raw.fif", verbose="error")
    blocks = zip(*(np.split(raw.get_data(), N_BLOCKS, axis=1) for raw in raws), strict=True)
    data = np.hstack([block for pair in blocks for block in pair])
    both = mne.io.RawArray(data, raws[0].info, verbose="error")
    both.set_annotations(mne.Annotations(BLOCK * np.arange(2 * N_BLOCKS), 0, TASKS * N_BLOCKS))
    both.save(folder / f"{person}_raw.fif", verbose="error")


@pytest.fixture(scope="module")
def results(real_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("blocks")
    for person in PEOPLE:
        write_files(real_data, folder, person)
    apart = [
        {"subject": p, "task": t, "path": folder / f"{p}_{t}_raw.fif"}
        for p in PEOPLE
        for t in TASKS
    ]
    joined = [{"subject": p, "path": folder / f"{p}_raw.fif"} for p in PEOPLE]
    studies = {"apart": (apart, {}), "joined": (joined, {"conditions": {t: [t] for t in TASKS}})}
    for name, (rows, source) in studies.items():
        config = write_study(
            folder / name,
            rows,
            input=source,
            space="channels",
            sse={"band": [2, 40], "n_permutations": 19, "alpha": 0.05},  # power is the same
            statistics={
                "questions": ["log(alpha_power_map) ~ task"],
                "reference": {"task": "rest"},
            },
        )
        command("run", config, "--cores", 1, "--until", "questions")
    return [folder / name / "results" for name in studies]


@pytest.mark.parametrize("band", ["theta", "alpha", "beta"])
def test_band_power_is_that_of_separate_files(results, band):
    apart, joined = (table(each / "group/phenotypes.tsv")[f"{band}_power"] for each in results)
    errors = np.abs(joined / apart - 1)
    names = [f"sub-{p}/sub-{p}_task-{t}_sse.nc" for p in PEOPLE for t in TASKS]
    read = [read_maps([folder / name for name in names]) for folder in results]
    maps = [stacked(each, places_in(each), f"{band}_power_map", True) for each in read]
    by_channel = np.abs(maps[1] / maps[0] - 1)
    print(
        f"\n{band}: median {errors.median():.2%} and at most {errors.max():.2%} in {len(errors)} "
        f"recordings; in single channels at most {np.nanmax(by_channel):.2%}"
    )
    assert errors.count() == 24
    assert errors.max() < 0.05


def test_a_map_question_finds_the_same_effect(results):
    apart, joined = (
        table(each / "group/statistics_maps.tsv").set_index("channel") for each in results
    )
    found = [set(each.index[each["p_map"] <= 0.05]) for each in (apart, joined)]
    gap = (joined["estimate"] - apart["estimate"]).abs().max()
    print(f"\nSignificant: {list(map(sorted, found))}; estimates differ by at most {gap:.4f}")
    print(f"Least p: {apart['p_map'].min():.4f} apart, {joined['p_map'].min():.4f} joined")
    assert found[0] & found[1]
    assert len(found[0] ^ found[1]) <= 1
    assert gap < np.log(1.05)
