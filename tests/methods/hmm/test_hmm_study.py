"""A study of states alone, with planted states, events, sign flips and a bad channel."""

import shutil
from types import SimpleNamespace

import mne
import numpy as np
import pandas as pd
import pytest

import eigenrhythm
from eigenrhythm.core.errors import ConfigError
from eigenrhythm.core.events import chosen_events
from eigenrhythm.methods.hmm.workflow import events as hmm_events
from eigenrhythm.methods.hmm.workflow import steps as hmm_fit
from eigenrhythm.methods.hmm.workflow.tables import contribution
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.signals import read_signal, write_signal
from eigenrhythm.study.config_file import load_config
from tests.helpers import command, planned_rules, stored_map, table, write_study
from tests.methods.hmm.planted import matched, parcels
from tests.simulated.states import EVENT, Networks, three_states

N_TRIALS, PEOPLE = 20, "ab"
ROWS = [
    {"subject": "a", "path": "a_raw.fif", "events": ""},
    {"subject": "b", "path": "b_raw.fif", "events": "b_events.tsv"},
]
HMM = {"align_signs": True, "n_starts": 2, "n_permutations": 100, "event_window": [-1.5, 1]}
HMM |= {"event_baseline": [-1.5, -0.7], "lags": {"max_lag": 12, "lapse": 1.3}}
HMM |= {"mean_window": [0, 0.5], "compare": ["own", "self", "control"]}
SETTINGS = {"space": "channels", "methods": ["hmm"], "preprocess": {"sfreq": 200}}
SETTINGS |= {"keep_intermediates": False}  # the signals of a group model must stay even so


def truth_of(person):
    return three_states(np.random.default_rng(PEOPLE.index(person)), N_TRIALS)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, onsets = tmp_path_factory.mktemp("hmm"), EVENT + 4 * np.arange(N_TRIALS)
    for person, sign in zip(PEOPLE, (1, -1), strict=True):
        first, second = np.hstack(truth_of(person).data)
        third = first[::-1] * (person == "a")
        info = mne.create_info(["C3", "C4", "Cz"], 200, "eeg")
        raw = mne.io.RawArray(1e-5 * np.array([first, sign * second, third]), info, first_samp=300)
        if person == "a":
            raw.annotations.append(raw.first_time + onsets, 0, "01")
            raw.annotations.append(raw.first_time + 9.5, 1, "BAD_blink")
        raw.save(folder / f"{person}_raw.fif", verbose="error")
    events = pd.DataFrame({"onset": onsets, "duration": 0, "trial_type": "01"})
    events.to_csv(folder / "b_events.tsv", sep="\t", index=False)
    command("run", write_study(folder, ROWS, hmm=HMM, **SETTINGS))
    return folder


def states_file(study, person):
    return study / f"results/sub-{person}/sub-{person}_desc-states_hmm.nc"


@pytest.fixture(scope="module")
def labels(study):
    """One matching for both people, so that their states must also be the same."""
    planted, found = [], []
    for person in PEOPLE:
        states = eigenrhythm.load(states_file(study, person))
        known = states.isel(sample=states["path"] >= 0)
        planted.append(truth_of(person).path.ravel()[np.round(known["time"] * 200).astype(int)])
        found.append(known["path"].values)
    labels, accuracy = matched(np.concatenate(planted), np.concatenate(found))
    assert accuracy > 0.88
    return labels


@pytest.mark.workflow
def test_phenotypes_and_spectra_hold_the_planted_states(study, labels):
    group = study / "results/group"
    assert eigenrhythm.load(group / "hmm.nc").signs_["flips"].prod("channel").values.tolist() == [
        1,
        -1,
    ]
    phenotypes = table(group / "phenotypes.tsv")
    planted = [np.bincount(truth_of(person).path.ravel()) / (800 * N_TRIALS) for person in PEOPLE]
    np.testing.assert_allclose(
        phenotypes[[f"hmm_state{k}_occupancy" for k in labels]], planted, atol=0.03
    )
    np.testing.assert_allclose(phenotypes.filter(like="lifetime_s"), 0.33, atol=0.12)
    assert phenotypes.filter(like="hmm_").shape == (2, 20)
    spectra = eigenrhythm.load(group / "hmm_spectra.nc").isel(state=labels)
    peaks = spectra["power"].sel(channel="C3", freq=slice(3, 40)).idxmax("freq")
    np.testing.assert_allclose(peaks, [6, 12, 18], atol=1)
    assert spectra["peak_height"].fillna(0).idxmax("band").values.tolist() == [
        "theta",
        "alpha",
        "beta",
    ]
    assert spectra["pdc"][1].sel(source="C3", target="C4", freq=12) > 0.6


@pytest.mark.workflow
def test_each_state_has_a_map_with_the_channels_that_the_model_leaves_out(study):
    maps = [stored_map(study / "config.yaml", f"hmm_state{k}_power_map").iloc[0] for k in range(3)]
    occupancy = eigenrhythm.load(states_file(study, "a"))["occupancy"].values
    signal = eigenrhythm.load(study / "results/sub-a/sub-a_desc-clean_signal.nc")["signal"]
    np.testing.assert_allclose(occupancy @ np.array(maps), signal.var("sample"), rtol=0.05)


@pytest.mark.workflow
def test_events_of_both_kinds_reach_the_table_and_the_report(study, labels):
    clusters = table(study / "results/group/hmm_clusters.tsv")
    after = clusters.query(f"state == {labels[2]} and direction == 'increase' and p_value <= 0.05")
    assert after["start_s"].item() < 0.4 < after["stop_s"].item()
    assert (after["tested_over"].item(), after["n_observations"].item()) == ("trials", 39)
    page = (study / "results/report.html").read_text()
    for text in (
        "<h4>01</h4>",
        "01: 1 of 40 events are left out",
        "left out: Cz",
        "Significant clus",
        "were not tested: that needs 6 participants",
    ):
        assert text in page


@pytest.mark.workflow
def test_each_person_and_each_other_model_has_the_planted_states(study, labels):
    group = study / "results/group"
    phenotypes, others = table(group / "phenotypes.tsv"), table(group / "hmm_comparisons.tsv")
    trials = np.eye(3)[[truth_of(person).path for person in PEOPLE]].mean(axis=1)
    change = trials[:, 400:500].mean(axis=1) - trials[:, 100:260].mean(axis=1)
    for name, planted in (
        ("state{}_event1_change", change),
        ("own_state{}_occupancy", trials.mean(1)),
    ):
        found = phenotypes[[f"hmm_{name.format(k)}" for k in labels]]
        np.testing.assert_allclose(found, planted, atol=0.06)
    agreement = others.groupby("model")["agreement"].min()
    assert (agreement[["own", "self"]] > 0.85).all()
    own, control = (eigenrhythm.load(group / f"hmm_comparisons/{n}.nc") for n in ("own", "control"))
    main = eigenrhythm.load(group / "hmm_events.nc")
    assert abs(own["subject_occupancy"] - main["subject_occupancy"]).mean() < 0.04
    assert own["occupancy_p_value"].min() <= 0.05 < control["occupancy_p_value"].min()
    assert "Other models of the same data" in (study / "results/report.html").read_text()
    assert (group / "figures/hmm/recordings/sub-a_hmm.png").exists()


@pytest.mark.workflow
def test_many_channels_are_embedded_and_their_states_compared(tmp_path, rng):
    networks, rows, paths = Networks.draw(rng, 2, 19), [], []
    info = mne.create_info([f"P{number}" for number in range(19)], 120, "eeg")
    for person in range(7):
        data, path = parcels(rng, networks, 24)
        mne.io.RawArray(1e-5 * data, info).save(tmp_path / f"{person}_raw.fif", verbose="error")
        rows.append({"subject": f"p{person}", "path": f"{person}_raw.fif"})
        paths.append(path)
    settings = {"space": "channels", "methods": ["hmm"], "bands": {"fast": [20, 28]}}
    config = write_study(tmp_path, rows, hmm={"n_states": 2, "n_starts": 1}, **settings)
    assert "19 channels are too many" in command("run", config)
    group = tmp_path / "results/group"
    assert eigenrhythm.load(group / "hmm.nc").observation == "embedded"
    fast = (
        eigenrhythm.load(group / "hmm_spectra.nc")["peak_height"].sel(band="fast").idxmax("state")
    )
    occupancy = table(group / "phenotypes.tsv")[f"hmm_state{fast.item():.0f}_occupancy"]
    np.testing.assert_allclose(occupancy, np.mean(paths, axis=1), atol=0.05)
    found = table(group / "hmm_differences.tsv").query(
        f"state == {fast.item()} and band == 'fast' and measure == 'power' and difference > 1"
    )
    members = {f"P{number}" for number in np.flatnonzero(networks.weights[1])}
    assert set() < set(found["channels"]) <= members
    page = (tmp_path / "results/report.html").read_text()
    for text in ("time-delay embedded", "Spectra differ from the other", "10.1038/s41467-018"):
        assert text in page


@pytest.mark.workflow
def test_six_people_are_tested_as_people(study, rng):
    spectra = eigenrhythm.load(study / "results/group/hmm_spectra.nc")
    spectra = spectra.isel(subject=[0, 1] * 3).assign_coords(subject=list("uvwxyz"))
    window = hmm_events.events.Window.of((-1, 2), (-1, 0), 200)
    trials = {name: rng.dirichlet([1] * 3, (n + 1, 60)) for n, name in enumerate("uvwxyz")}
    found = hmm_events._tested(trials, spectra, window, {"n_permutations": 20, "seed": 0})
    assert (found["tested_over"], found["n_observations"], found["n_trials"]) == (
        "participants",
        6,
        21,
    )
    expected = np.mean([each.mean(axis=0) for each in trials.values()], axis=0)
    np.testing.assert_allclose(found["occupancy"], expected.T)


@pytest.mark.workflow
def test_a_recording_with_many_bad_channels_gets_no_states_and_costs_no_channels(study, tmp_path):
    whole = str(study / "results/sub-a/sub-a_desc-clean_signal.nc")
    signal, quality = read_signal(whole)
    quality["bad_channels"] = dict.fromkeys(["C4", "Cz"], "flat")
    job = Job(None, SimpleNamespace(signal=(poor := str(tmp_path / "poor.nc"))), {})
    write_signal(job, signal.pick(["C3"]), quality)
    with pytest.warns(eigenrhythm.EigenrhythmWarning, match="No states are given for poor"):
        files = hmm_fit._without_the_poorest({"poor": poor, "a": whole, "again": whole})
    assert hmm_fit._channels(files, None) == ["C3", "C4", "Cz"]
    inputs = SimpleNamespace(fit=str(study / "results/group/hmm.nc"), signal=poor)
    outputs = SimpleNamespace(states=(out := f"{poor}.nc"))
    hmm_fit.decode_recording(Job(inputs, outputs, {"bands": {"alpha": [7, 13]}}))
    files = SimpleNamespace(hmm_states=[out], hmm_events=out, hmm_models=[])
    _, phenotypes, checks, _ = contribution(Job(files, None, {}), 0)
    assert np.isnan(list(phenotypes.values())).all()
    assert (checks["hmm_decoded_s"], hmm_fit.is_decoded(out)) == (0, False)


@pytest.mark.workflow
def test_unknown_channels_and_events_are_named(study):
    files = {p: study / f"results/sub-{p}/sub-{p}_desc-clean_signal.nc" for p in PEOPLE}
    with pytest.raises(ValueError, match="Did you mean C3"):
        hmm_fit._channels(files, ["c3"])
    with pytest.raises(ValueError, match="Cz is bad or absent in b"):
        hmm_fit._channels(files, ["C3", "Cz"])
    with pytest.raises(ValueError, match=r"names go, .* types are: 01"):
        chosen_events(["go"], {"01"}, "hmm.events")


@pytest.mark.workflow
def test_a_setting_reruns_only_the_steps_that_read_it_and_no_cleaning(study):
    shutil.copy(study / "results/group/hmm.nc", study / "pinned.nc")
    config = write_study(study, ROWS, hmm=HMM | {"events": []}, **SETTINGS)
    assert planned_rules(config) == {
        "hmm_events",
        "hmm_compare",
        "hmm_figures",
        "tables",
        "pages",
        "report",
    }
    config = write_study(study, ROWS, hmm=HMM | {"sign_template": "pinned.nc"}, **SETTINGS)
    assert load_config([config]).hmm.sign_template == study / "pinned.nc"
    assert {"hmm", "clean"} & planned_rules(config) == {"hmm"}


@pytest.mark.parametrize(
    ("hmm", "message"),
    [
        ({"observation": "mar"}, r"78 signals with 12 lags is too large.*embedded.*self.*PCA"),
        ({"observation": "embedded", "noise": "diagonal"}, "own full covariance"),
        ({"connections": "self", "noise": "full"}, "too large"),
        ({"lags": {"max_lag": 9, "laps": 2}}, "take max_lag, lapse and offset"),
        ({"lags": [1, "two"]}, "whole number"),
        ({"channels": ["a", "a"]}, "names one twice"),
        ({"connections": [["state"]]}, "needs channels"),
        ({"mean_window": [1, 3]}, "within event_window"),
        ({"compare": "cross"}, "compare has cross, which cannot be fitted.*change hmm.channels"),
        ({"event_baseline": [-5, 0]}, "part of the window"),
        ({"channels": "a", "sign_template": "results/group/hmm.nc"}, "Give a copy"),
    ],
)
def test_bad_configs_are_refused_before_anything_runs(tmp_path, hmm, message):
    with pytest.raises(ConfigError, match=message):
        load_config([write_study(tmp_path, ROWS, methods=["hmm"], hmm=hmm)])
