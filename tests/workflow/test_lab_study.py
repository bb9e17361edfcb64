"""Children's EEG, low-passed, cut into 1 s epochs, and each with another bad channel."""

import mne
import numpy as np
import pytest
import yaml

from eigenrhythm.stages.simulate.signals import oscillator, pink_noise
from tests.helpers import TEN_TWENTY, command, table

pytestmark = pytest.mark.workflow

BAD = ["O1", "Fp2", "Cz", "T7", "P4", "F3"]
ALPHA = 5.5


def child(rng, bad):
    posterior = np.array([{"O": 1.0, "P": 0.6}.get(name[0], 0.05) for name in TEN_TWENTY])
    data = np.outer(posterior, oscillator(rng, ALPHA, 0.4, 200, (14_000,)))
    data += pink_noise(rng, 200, data.shape) + 0.5 * rng.standard_normal(data.shape)
    data = mne.filter.filter_data(1e-5 * data, 200, None, 30, verbose="error")
    info = mne.create_info(TEN_TWENTY, 200, "eeg")
    info["bads"] = [bad]
    return mne.EpochsArray(data.reshape(19, -1, 200).transpose(1, 0, 2), info, verbose="error")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("lab"), np.random.default_rng(6)
    (folder / "data").mkdir()
    rows = ["subject\tgroup"]
    for number, bad in enumerate(BAD):
        child(rng, bad).save(folder / f"data/sub-{number}_epo.fif", verbose="error")
        rows.append(f"{number}\t{'ab'[number % 2]}")
    (folder / "data/participants.tsv").write_text("\n".join(rows) + "\n")
    said = command("init", folder / "data", "-o", path := folder / "study/config.yaml")
    proposed = yaml.safe_load(path.read_text())
    config = proposed | {
        "bands": {"alpha": [4, 8], "low_beta": [13, 20]},
        "preprocess": proposed["preprocess"] | {"duration": 60},
        "sse": proposed["sse"] | {"n_permutations": 99},
        "group": {"n_splits": 20, "n_components": 2},
        "statistics": {
            "questions": ["log(alpha_power_map) ~ group", "log(low_beta_power) ~ group"]
        },
    }
    path.write_text(yaml.safe_dump(config))
    assert "low-pass" not in command("run", path, "--cores", 2)
    return path.parent, proposed, said


def test_init_proposes_what_the_data_hold(study):
    _, proposed, said = study
    assert proposed["preprocess"]["sfreq"] == 60
    assert (proposed["sse"]["order"], proposed["sse"]["epoch_duration"]) == (6, 1)
    assert "low-pass" in said


def test_check_says_what_the_defaults_would_need(study):
    (path := study[0] / "own.yaml").write_text(
        "input: {recordings: recordings.tsv}\nspace: channels\n"
    )
    said = " ".join(command("check", path).split())
    assert "preprocess.sfreq: 60 and sse.order: 6" in said
    assert "sse.epoch_duration" in said
    path.write_text(path.read_text() + "preprocess: {duration: 100}\n")
    assert "less than preprocess.duration" in command("check", path, expect=1)


def test_the_moved_band_holds_the_alpha_of_equal_lengths(study):
    phenotypes, quality = (
        table(study[0] / f"results/group/{n}.tsv") for n in ("phenotypes", "quality")
    )
    np.testing.assert_allclose(phenotypes["iaf_power_weighted_hz"], ALPHA, atol=0.3)
    # A spectrum of sixty 1 s epochs places this peak with a standard error of 0.1 Hz.
    np.testing.assert_allclose(phenotypes["iaf_hz"], ALPHA, atol=0.4)
    assert phenotypes["iaf_hz"].mean() == pytest.approx(ALPHA, abs=0.1)
    assert (phenotypes["alpha_n_modes"] > 0).all()
    assert phenotypes["alpha_corrected_damping_time_s"].median() == pytest.approx(0.4, rel=0.3)
    assert phenotypes["low_beta_power"].notna().all()
    assert quality["fitted_s"].tolist() == [60] * 6


def test_every_place_is_tested_and_what_was_filled_is_counted(study):
    results = study[0] / "results"
    effects = table(results / "group/statistics_effects.tsv")
    assert effects["n_places"].dropna().tolist() == [19]
    assert "6 missing channel(s)" in effects["note"].iloc[0]
    assert table(results / "group/quality.tsv")["n_filled_channels"].tolist() == [1] * 6
    assert "6 missing channel(s)" in (results / "report.html").read_text()


def test_bands_without_modes_and_unreliable_components_get_no_headline(study):
    components = table(study[0] / "results/group/sse_components.tsv").groupby("band").first()
    assert components.loc["beta", "status"].startswith("not estimated")
    assert components.loc["alpha", "reliability_by_participant"] < 0.8
    assert "The main pattern" not in (study[0] / "results/report.html").read_text()
