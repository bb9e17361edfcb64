"""A study's decompositions and overrides, through its steps."""

from types import SimpleNamespace

import mne
import numpy as np
import pytest

from eigenrhythm import EigenrhythmError, EigenrhythmWarning
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.signals import read_signal
from eigenrhythm.stages.cleaning.workflow import plan
from eigenrhythm.stages.cleaning.workflow.decisions import read_decisions
from eigenrhythm.stages.cleaning.workflow.decompose import decompose_session
from eigenrhythm.stages.cleaning.workflow.steps import clean_recording
from eigenrhythm.study.config_file import load_config
from eigenrhythm.study.plan import Study
from eigenrhythm.study.report.component_charts import component_shapes
from tests import artefacts
from tests.helpers import TEN_TWENTY, write_study

PERSON, FIRST = {"person": "sub-1/sub-1"}, {"recording": "sub-1/sub-1_run-1"}


def study_with(folder, overrides, rows=({"run": 1}, {"run": 2}, {"run": 3})):
    rows = [{"subject": 1, "path": f"{n}_raw.fif", **row} for n, row in enumerate(rows, 1)]
    for number, path in enumerate(folder / row["path"] for row in rows):
        if not path.exists():
            rng = np.random.default_rng(number)
            raw = artefacts.smooth_eeg(rng, TEN_TWENTY, 20, 128)
            added = artefacts.eyes(rng, artefacts.places_of(TEN_TWENTY), raw.times)
            artefacts.with_added(raw, added).save(path, verbose="error")
    config = write_study(folder, rows, space="channels", preprocess={"overrides": overrides})
    return Study(load_config([config]))


def decompose(study):
    (study.config.output / "sub-1").mkdir(parents=True, exist_ok=True)
    made = SimpleNamespace(decisions=f"{study.config.output}/{plan.DECISIONS.format(**PERSON)}")
    files = SimpleNamespace(**plan.session_inputs(study, PERSON))
    decompose_session(Job(files, made, study.settings("decompose", PERSON)))
    return made.decisions


def clean(study, decisions):
    names = {"signal": paths.CLEAN, "info": paths.INFO, "excerpt": plan.EXCERPT}
    names |= {"sidecar": paths.sidecar(paths.INFO), "annotations": paths.ANNOTATIONS}
    made = SimpleNamespace(
        **{k: f"{study.config.output}/{v.format(**FIRST)}" for k, v in names.items()}
    )
    made.annotations = [made.annotations]
    files = SimpleNamespace(recording=study.recording_files(FIRST), decisions=[decisions])
    clean_recording(Job(files, made, study.settings("clean", FIRST)))
    return *read_signal(made.signal), read_dataset(made.excerpt)


def test_components_are_stored_shown_and_never_removed_under_an_old_number(tmp_path):
    study = study_with(tmp_path, {})
    (tmp_path / "3_raw.fif").write_text("A file that cannot be read costs only itself.")
    stored = decompose(study)
    signal, quality, excerpt = clean(study, stored)
    removed = [row["component"] for row in quality["components"] if row["removed"]]
    assert quality["cleaned_with"] == ["sub-1_run-2"]
    shapes = list(component_shapes(excerpt, quality["components"]))
    assert all(each["map"] and each["spectrum"] and each["course"] for each in shapes)

    ica = mne.preprocessing.read_ica(tmp_path / "results/sub-1/sub-1_desc-eeg_ica.fif")
    assert ica.exclude == removed != []
    ours = read_decisions(stored, "sub-1_run-1").components.pattern
    assert np.diag(np.corrcoef(ours, ica.get_components().T), len(ours)).min() > 0.99

    choice = {"remove": [5], "keep": removed[:1]}
    changed, told, _ = clean(study_with(tmp_path, {"sub-1": choice}), stored)
    assert changed.rank == signal.rank - 1
    assert (
        told["components"][5] | {"removed": True, "decided_by": "override"} == told["components"][5]
    )

    both = study_with(tmp_path, {"sub-1": choice, "sub-1_run-2": {"bad_channels": "T7"}})
    stored = decompose(both)
    for _ in range(2):  # a refusal does not count as having seen the new ones
        with pytest.raises(EigenrhythmError, match="have changed since"):
            clean(both, stored)
    _, anew, _ = clean(study_with(tmp_path, {"sub-1_run-2": {"bad_channels": "T7"}}), stored)
    assert anew["bad_channels"] == {"T7": "bad or absent, in sub-1_run-2"}
    assert clean(both, stored)[1]["components"][5]["removed"]

    next(tmp_path.rglob("*shown_components.json")).unlink()
    with pytest.raises(EigenrhythmError, match="have changed since"):
        clean(
            study_with(tmp_path, {"sub-1": choice | {"decomposition": quality["decomposition"]}}),
            stored,
        )
    with pytest.warns(EigenrhythmWarning, match=f"add decomposition: {anew['decomposition']}"):
        clean(both, stored)


def test_a_recordings_entry_wins_over_its_persons(tmp_path):
    overrides = {"sub-1_run-1": {"good_channels": ["T7"]}, "sub-1": {"bad_channels": ["T7", "T8"]}}
    study = study_with(tmp_path, overrides)
    first, second, _ = map(study.sessions.corrections, study.recordings.values())
    assert (first["bad_channels"], second["bad_channels"]) == (["T8"], ["T7", "T8"])


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"sub-9": {"keep": [1]}}, "names sub-9, but names here look like sub-1_ses-a"),
        ({"sub-1": {"keep": [1]}}, "each session numbers its own. Name one, such as sub-1_ses-a"),
        ({"sub-1": {"keep": [1], "remove": [1]}}, "under remove and keep"),
        ({"sub-1": {"bad": ["T7"]}}, "settings of an override are bad_channels"),
    ],
)
def test_overrides_that_cannot_be_followed_are_refused(tmp_path, overrides, message):
    with pytest.raises(EigenrhythmError, match=message):
        study_with(tmp_path, overrides, ({"session": "a"}, {"session": "b"}))


def test_a_channel_that_is_not_there_is_refused(tmp_path):
    with pytest.raises(EigenrhythmError, match="channel Fp11, which this recording lacks"):
        decompose(study_with(tmp_path, {"sub-1": {"bad_channels": ["Fp11"]}}))
