"""A sweep added to a finished study, in which one recording supports none of the variants."""

import mne
import numpy as np
import pytest

import eigenrhythm
from eigenrhythm.stages.simulate.signals import oscillator
from tests.helpers import EEG_NAMES, cleaned, command, eeg_raw, listing, table, write_study
from tests.planted_methods import WEIGHTS

pytestmark = pytest.mark.workflow

SETTINGS = {"space": "channels", "sse": {"n_permutations": 99}}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("sweep"), np.random.default_rng(3)
    # The second rhythm is one that the main rate, 120 Hz, cannot hold.
    rhythms = [oscillator(rng, frequency, 1.0, 200, (12_000,)) for frequency in (10, 70)]
    data = np.transpose([WEIGHTS, WEIGHTS[::-1]]) @ rhythms + 0.5 * rng.normal(size=(8, 12_000))
    raw = mne.io.RawArray(1e-5 * data, mne.create_info(EEG_NAMES, 200, "eeg"), verbose="error")
    raw.save(folder / "a_raw.fif", verbose="error")
    eeg_raw(rng, seconds=3, sfreq=120).save(folder / "b_raw.fif", verbose="error")
    rows = [{"subject": name, "path": f"{name}_raw.fif"} for name in "ab"]
    command("run", write_study(folder, rows, **SETTINGS), "--cores", 1)
    before = listing(folder / "results")
    sweep = {"orders": [20], "sfreqs": [160]}
    command("run", write_study(folder, rows, **SETTINGS, sensitivity=sweep), "--cores", 1)
    return folder / "results", before


def test_the_main_analysis_is_left_alone(study):
    results, before = study
    after = listing(results)
    changed = {path.name for path in before if path.is_file() and after[path] != before[path]}
    pages = {path.name for path in (results / "group/pages").iterdir()}
    of_the_report = {"report.html", "software.json"}
    of_the_report |= {f"{step}.{end}" for step in ("pages", "report") for end in ("log", "json")}
    assert changed - pages == {*of_the_report, "config.json", "workflow.txt"}


def test_each_variant_finds_the_planted_rhythm(study):
    rows = table(study[0] / "group/sensitivity_recordings.tsv").query("subject == 'a'")
    assert rows["variant"].tolist() == [
        "main",
        "order20rate120",
        "order12rate160",
        "order20rate160",
    ]
    np.testing.assert_allclose(rows["iaf_hz"], 10, atol=0.3)
    assert rows["n_found_again"].tolist() == [1, 1, 1, 1]
    variants = table(study[0] / "group/sensitivity_variants.tsv")
    assert variants["n_recordings"].tolist() == [2, 1, 1, 1]
    shifts = rows["iaf_power_weighted_hz"] - rows["iaf_power_weighted_hz"].iloc[0]
    np.testing.assert_allclose(variants["iaf_difference_hz"], shifts, atol=1e-7)
    ratios = rows["alpha_damping_time_s"] / rows["alpha_damping_time_s"].iloc[0]
    np.testing.assert_allclose(variants["alpha_damping_ratio"], ratios)
    assert (variants["alpha_network_similarity"] > 0.95).all()
    assert variants["note"].str.contains("alpha components not estimated").all()


def test_a_higher_rate_starts_from_the_recording(study):
    sse = eigenrhythm.load(study[0] / "sub-a/sub-a_desc-order12rate160_sse.nc")
    found = np.sort(sse.modes_["frequency"][sse.modes_["significant"]])
    np.testing.assert_allclose(found, [10, 70], atol=0.3)
    stored = eigenrhythm.load(study[0] / "sub-a/sub-a_desc-rate160_signal.nc")["signal"]
    direct = cleaned(study[0].parent / "a_raw.fif", sfreq=160).signal.data
    np.testing.assert_allclose(stored, direct, atol=1e-10)


def test_what_a_recording_cannot_support_is_stated(study):
    rows = table(study[0] / "group/sensitivity_recordings.tsv").query("subject == 'b'")
    status = rows.set_index("variant")["status"]
    assert status["main"] == "estimated"
    assert status["order12rate160"] == "not estimated: it was sampled at 120 Hz"
    assert "too short for 8 signals at order 20" in status["order20rate120"]
    assert rows["n_modes"].count() == 1
    page = (study[0] / "report.html").read_text()
    assert "3 of 6 fits with other settings were not estimated" in page
    assert "not estimated: it was sampled at 120 Hz (sub-b)" in page
