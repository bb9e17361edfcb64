"""With keep_intermediates: false, results are the same, and still follow every change."""

import numpy as np
import pytest

from tests.helpers import command, group_tables, noisy_eeg, planned_rules, small_study

pytestmark = pytest.mark.workflow

METHODS = ["sse", "spectrum"]
PER_RECORDING = {"clean", "null", "modes", "welch", "spectrum"}


def lean(folder, **settings):
    return small_study(folder, **{"methods": METHODS, "keep_intermediates": False, **settings})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lean")
    command("run", lean(folder))
    return folder


def test_signals_go_and_the_tables_are_the_same(folder, tmp_path):
    command("run", small_study(tmp_path, methods=METHODS), "--until", "tables")
    kept, removed = (group_tables(each / "results") for each in (tmp_path, folder))
    assert kept == {name: removed[name] for name in kept}
    for pattern in ("*_signal.nc", "*_mvar.nc"):
        assert list(tmp_path.glob(f"results/sub-*/{pattern}"))
        assert not list(folder.glob(f"results/sub-*/{pattern}"))


def test_a_second_run_does_nothing_whatever_is_to_be_kept(folder):
    assert not planned_rules(lean(folder))
    assert not planned_rules(lean(folder, keep_intermediates=True))


def test_questions_and_group_settings_redo_no_recording(folder):
    changed = {"group": {"n_splits": 30}, "statistics": {"questions": ["iaf_hz ~ alpha_power"]}}
    planned = planned_rules(lean(folder, **changed))
    assert {"networks", "questions"} <= planned
    assert not planned & PER_RECORDING


def test_a_change_behind_a_removed_file_is_noticed(folder):
    assert planned_rules(lean(folder, preprocess={"highpass": 2})) >= PER_RECORDING
    file = folder / "0_raw.fif"
    aside = file.rename(folder / "aside")
    noisy_eeg(np.random.default_rng(99)).save(file, verbose="error")
    planned = planned_rules(lean(folder))
    aside.replace(file)
    assert planned >= PER_RECORDING
