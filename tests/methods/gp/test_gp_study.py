"""A small EEG study with events, run through the command as a user would."""

from types import SimpleNamespace

import mne
import numpy as np
import pytest
import yaml

import eigenrhythm
from eigenrhythm import EigenrhythmError
from eigenrhythm.methods.gp.workflow import plan as gp
from eigenrhythm.study.config_file import load_config
from tests.helpers import EEG_NAMES, command, planned_rules, stored_map, table, write_study
from tests.methods.gp import plain

SETTINGS = {"oscillators": [[6, 15], [18, 30]], "window": [-0.5, 2], "save_components": True}
ONSETS = np.arange(3, 118, 3)


def recording(rng):
    """After a cue, the rhythm at O2 is three times as large from 0.8 s to 2 s."""
    parts = plain.planted(rng, (len(EEG_NAMES), 14_400))
    for onset in ONSETS[::2]:
        parts[0, -1, 120 * onset + 96 : 120 * onset + 240] *= 3
    info = mne.create_info(EEG_NAMES, 120, "eeg")
    raw = mne.io.RawArray(1e-5 * parts.sum(axis=0), info, first_samp=500, verbose="error")
    cues = mne.Annotations(ONSETS, 0, np.resize(["cue", "01"], len(ONSETS)))
    return raw.set_annotations(cues + mne.Annotations(10, 0.5, "BAD_"))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, rng, rows = tmp_path_factory.mktemp("gp"), np.random.default_rng(3), []
    for subject, task in (("1", "a"), ("1", "b"), ("2", "a")):
        raw = recording(rng)
        raw.info["bads"] = ["Fp1"] if task == "b" else []
        raw.save(folder / f"{subject}{task}_raw.fif", verbose="error")
        # A session shares its bad channels, so each task has a session of its own.
        labels = {"subject": subject, "session": task, "task": task}
        rows.append(labels | {"path": f"{subject}{task}_raw.fif"})
    own = SETTINGS | {"events": ["cue", "01"]}
    command(
        "run", write_study(folder, rows, space="channels", methods=["gp"], gp=own), "--cores", 1
    )
    return folder


@pytest.mark.workflow
def test_tables_hold_the_planted_rhythm(study):
    phenotypes = table(study / "results/group/phenotypes.tsv")
    np.testing.assert_allclose(phenotypes["gp_oscillator_frequency_hz"], 10, atol=0.15)
    shares = phenotypes.filter(like="_share")
    assert "gp_oscillator_2_share" in shares
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    assert len(table(study / "results/group/gp_components.tsv")) == 3 * 5


@pytest.mark.workflow
def test_stored_components_sum_to_the_cleaned_signal(study):
    stem = f"{study}/results/sub-2/ses-a/sub-2_ses-a_task-a"
    names = eigenrhythm.load(f"{stem}_gp.nc").components_["component"].values
    parts = eigenrhythm.load(f"{stem}_desc-components_gp.nc")
    signal = eigenrhythm.load(f"{stem}_desc-clean_signal.nc")["signal"]
    np.testing.assert_allclose(sum(parts[name] for name in names), signal, atol=1e-10)


@pytest.mark.workflow
def test_a_components_map_is_its_stored_courses_amplitude(study):
    sizes = stored_map(study / "config.yaml", "gp_oscillator_amplitude_map").iloc[0]
    courses = eigenrhythm.load(min(study.glob("results/sub-*/**/*_desc-components_gp.nc")))
    np.testing.assert_allclose(sizes.dropna(), courses["oscillator"].std("sample"), rtol=0.05)


@pytest.mark.workflow
def test_the_contrast_finds_the_place_and_the_time(study):
    maps = eigenrhythm.load(study / "results/group/gp_contrast.nc")
    assert maps["slope"].idxmax() == "O2"
    course = maps["difference"].sel(channel="O2")
    assert course["time"][(course > 0.9).argmax("time")] == pytest.approx(0.8, abs=0.11)
    people, tests = (table(study / f"results/group/gp_{n}.tsv") for n in ("contrasts", "tests"))
    assert people[["n_first", "n_second"]].values.tolist() == [[38, 38], [19, 19]]
    assert (people["slope_agreement"] > 0.5).all()
    assert tests["estimate"][2] == pytest.approx(people["slope_agreement"].mean())
    assert (tests["between_people"][1:] > 0.5).all()
    assert tests["p_value"][1:].tolist() == [0.5, 0.5]  # the least that two people can give
    page = (study / "results/report.html").read_text(encoding="utf-8")
    for words in ("cue less 01", "left out: Fp1", "1 of 39 trials", "Its slope over time"):
        assert words in page


@pytest.mark.workflow
def test_each_persons_contrast_is_a_result_of_one_recording_and_is_on_their_pages(study):
    people, phenotypes = (
        table(study / f"results/group/{n}.tsv") for n in ("gp_contrasts", "phenotypes")
    )
    first, second = people["relative_difference"]
    np.testing.assert_allclose(phenotypes["gp_difference"], [first, np.nan, second], rtol=1e-6)
    slopes = stored_map(study / "config.yaml", "gp_difference_slope_map").dropna(how="all")
    assert slopes.idxmax(axis=1).to_dict() == {0: "O2", 2: "O2"}
    assert (slopes.drop(columns="O2").abs().max(axis=1) < 0.4 * slopes["O2"]).all()
    page = (study / "results/group/pages/sub-1_ses-b_task-b.html").read_text(encoding="utf-8")
    assert "amplitude in cue (38 trials) less that in 01" in page
    assert (study / "results/sub-1/sub-1_desc-contrast_gp.nc").exists()


@pytest.mark.workflow
def test_another_contrast_keeps_the_fits_and_says_who_lacks_a_condition(study):
    config = yaml.safe_load((study / "config.yaml").read_text())
    config["gp"] = SETTINGS | {"tasks": ["a", "b"]}
    (study / "tasks.yaml").write_text(yaml.safe_dump(config))
    assert planned_rules(study / "tasks.yaml") == {
        "gp_contrast",
        "gp_contrast_figure",
        "gp_group",
        "gp_group_figures",
        "tables",
        "pages",
        "report",
    }
    command("run", study / "tasks.yaml", "--cores", 1)
    people, tests = (table(study / f"results/group/gp_{n}.tsv") for n in ("contrasts", "tests"))
    assert abs(people["relative_difference"][0]) < 0.05
    assert "no good trial of b" in people["note"][1]
    assert tests["note"].str.contains("two participants").all()


@pytest.mark.workflow
@pytest.mark.parametrize(
    ("text", "ranges"),
    [
        ("", [[6, 15]]),
        ("bands: {alpha: [5, 9]}", [[4, 11]]),
        ("bands: {alpha: [5, 9]}\ngp: {oscillators: [6, 15]}", [[6, 15]]),
    ],
)
def test_the_oscillator_follows_alpha_unless_its_range_is_given(tmp_path, text, ranges):
    (tmp_path / "c.yaml").write_text(f"input: {{recordings: r.tsv}}\nmethods: [gp]\n{text}")
    study = SimpleNamespace(config=load_config([tmp_path / "c.yaml"]), uses_sources=False)
    assert gp.settings(study, "gp", {})["model"]["oscillators"] == ranges


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gp: {events: [a, b], tasks: [a, b]}", "not both"),
        ("gp: {events: [[a, b], b]}", "b cannot be in both"),
        ("gp: {events: [a]}", "list in brackets"),
        ("gp: {events: [a, b], component: alpha}", "one of oscillator"),
        ("gp: {window: [1, 0]}", "must end"),
        ("gp: {oscillators: [40, 70]}", "half of the sampling rate"),
        ("gp: {space: parcels}\nspace: channels", "needs space: sources"),
    ],
)
def test_mistakes_in_the_config_are_explained(tmp_path, text, message):
    (tmp_path / "c.yaml").write_text(f"input: {{recordings: r.tsv}}\nmethods: [gp]\n{text}")
    with pytest.raises(EigenrhythmError, match=message):
        load_config([tmp_path / "c.yaml"])
