"""What the recordings of a study decide together, and what a poor one may not."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from eigenrhythm.analyses.statistics.workflow import plan as statistics
from eigenrhythm.analyses.statistics.workflow.questions import answer_questions
from eigenrhythm.methods.spectrum.workflow import plan, steps
from eigenrhythm.methods.spectrum.workflow.recording import fit_recording
from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.result_tables import read_table
from eigenrhythm.pipeline.signals import write_signal
from eigenrhythm.stages.inputs.in_memory import as_signal
from eigenrhythm.study.config_file import load_config
from eigenrhythm.study.plan import Study
from eigenrhythm.study.tables import write_tables
from tests.helpers import write_study
from tests.methods.spectrum import planted

pytestmark = pytest.mark.filterwarnings("ignore::eigenrhythm.EigenrhythmWarning")
RECORD = {"recorded_seconds": 60, "good_seconds": 60, "n_channels": 3, "ranks": {}}


class Files(SimpleNamespace):
    def __getitem__(self, name):
        return getattr(self, name)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tables_of(signals, groups=None, questions=(), bad=()):
    """The steps from the cleaned signals on. The last recording had the `bad` channels."""
    groups = groups or "a" * len(signals)
    rows = [{"subject": n, "group": group, "path": f"{n}.edf"} for n, group in enumerate(groups)]
    for row in rows:
        Path(row["path"]).touch()
    asked = {"questions": list(questions), "n_permutations": 199}
    settings = {"space": "channels", "methods": ["spectrum"], "statistics": asked}
    study = Study(load_config([write_study(Path.cwd(), rows, **settings)]))

    def do(step, work, inputs, **outputs):
        work(Job(SimpleNamespace(**inputs), Files(**outputs), study.settings(step, {})))

    welch, fits = study.for_all(plan.WELCH), study.for_all(plan.FIT)
    for signal, path in zip(signals, welch, strict=True):
        record = RECORD | {"bad_channels": list(bad) * (signal is signals[-1])}
        write_signal(Job(None, SimpleNamespace(signal="clean.nc"), {}), signal, record)
        do("welch", steps.measure_recording, {"signal": "clean.nc"}, welch=path)
    do("spectrum_range", steps.choose_range, {"welch": welch}, range=plan.RANGE, shared=plan.SHARED)
    for path, fit in zip(welch, fits, strict=True):
        do("spectrum", fit_recording, {"welch": path, "shared": plan.SHARED}, spectrum=fit)
    names = ("phenotypes", "quality", "participants", "spectrum_peaks", "cleaning_components")
    tables = {name: [f"group/{name}.tsv"] for name in names}
    do("tables", write_tables, plan.table_inputs(study), notes="group/notes.json", **tables)
    inputs = statistics.question_inputs(study) | {"phenotypes": paths.PHENOTYPES}
    do("questions", answer_questions, inputs, effects=[statistics.EFFECTS], maps=[statistics.MAPS])
    return read_table(paths.PHENOTYPES), read_table(statistics.EFFECTS)


def test_the_study_has_a_knee_for_all_or_for_none(rng):
    bent = [as_signal(planted.with_knee(rng, 2, knee, m=2), 120) for knee in (5, 8)]
    straight = [as_signal(planted.power_law(rng, 2, 120, m=2), 120) for _ in range(3)]
    found = tables_of([*bent, straight[0]])[0]
    np.testing.assert_allclose(found["spectrum_exponent"], 2, atol=0.15)
    np.testing.assert_allclose(found["spectrum_knee_hz"][:2], [5, 8], rtol=0.15)
    assert tables_of([bent[0], *straight])[0]["spectrum_knee_hz"].isna().all()


def test_bad_channels_move_nobody_elses_numbers(rng):
    signals = [as_signal(planted.resting_eeg(rng, 3.0, seconds=20), None) for _ in range(3)]
    bad = ["O1", "O2", "P3", "P4", "Pz"]
    poor = signals[2].pick([name for name in signals[2].ch_names if name not in bad])
    alone, found = tables_of(signals[:2])[0], tables_of([*signals[:2], poor], bad=bad)[0]
    pd.testing.assert_frame_equal(found[:2], alone)
    assert found.loc[2, ["spectrum_alpha_power", "spectrum_exponent"]].isna().all()
    assert found["spectrum_peak_hz"][2] == pytest.approx(10, abs=0.7)
    assert "sub-2 lacks P3, Pz, P4, O1 and O2" in Path("group/notes.json").read_text()


@pytest.mark.parametrize("groups", ["aaabbb", "aaaaaaaabb"])
def test_a_group_of_filtered_recordings_narrows_a_question_and_is_no_effect(rng, groups):
    """Two of ten are few for the study's tables, and many for a question about them."""
    data = [planted.with_alpha(rng, 1.2, sfreq=120, seconds=60, m=2) for _ in groups]
    for index in (index for index, group in enumerate(groups) if group == "b"):
        data[index] = planted.butterworth(data[index], 6, 27, sfreq=120)
    outcomes = ["log(spectrum_beta_power)", "spectrum_exponent", "log(spectrum_map)"]
    questions = [f"{each} ~ group" for each in outcomes]
    found, effects = tables_of([as_signal(each, 120) for each in data], groups, questions)
    assert found["spectrum_beta_power"].isna().sum() == (2 if len(groups) == 10 else 0)
    assert set(effects["n_participants"]) == {len(groups)}
    assert effects["note"].str.contains("filters narrow the question to frequencies up to").all()
    assert effects["estimate"][:2].abs().max() < 0.15
    assert 15 < read_table(statistics.MAPS)["frequency_hz"].max() < 24
