"""A small EEG study, run through the command as a user would."""

import base64
import io
import json
import os
import re
import shutil

import matplotlib.image
import numpy as np
import pytest
import xarray as xr

import eigenrhythm
from eigenrhythm import SSE
from eigenrhythm.pipeline.signals import read_signal
from tests.helpers import command, examples, listing, noisy_eeg, planned_rules, table, write_study

pytestmark = pytest.mark.workflow

PLANTED = {"001": 9.0, "010": 10.0, "<b>é": 11.0}
SETTINGS = {"space": "channels", "group": {"n_splits": 20}}
SSE_SETTINGS = {"n_permutations": 99, "band": [2, 40]}
AFTER_THE_FIT = {
    "modes",
    "tables",
    "networks",
    "regression",
    "sse_group_figures",
    "bayes",
    "reliability",
    "statistics_figures",
    "pages",
    "report",
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, rng, rows = tmp_path_factory.mktemp("my étude (1)"), np.random.default_rng(3), []
    (folder / "raw data").mkdir()
    for index, (subject, frequency) in enumerate(PLANTED.items()):
        for run in ("1", "2"):
            raw, path = noisy_eeg(rng, frequency), f"raw data/{index} [{run}].fif"
            raw.info["bads"] = ["Fp1"] if not rows else []
            raw.save(folder / path, verbose="error")
            rows.append({"subject": subject, "run": run, "path": path, "exclude": ""})
    rows.append({"subject": "99", "run": "1", "path": "lost.fif", "exclude": "fell <asleep>"})
    (folder / "people.csv").write_text("Subject;Age\n001;20\n10;30\n")
    config = write_study(
        folder, rows, sse=SSE_SETTINGS, input={"participants": "people.csv"}, **SETTINGS
    )
    home, before = tmp_path_factory.mktemp("home"), listing(folder / "raw data")
    printed = command(
        "run", config, "--cores", 2, cwd=folder / "raw data", env=os.environ | {"HOME": str(home)}
    )
    assert printed.endswith(f"Report: {folder / 'results/report.html'}\n")
    assert listing(folder / "raw data") == before
    assert not (folder / "raw data/.snakemake").exists()
    assert not [path for path in home.rglob("*") if path.is_file()]
    return folder


def test_tables_hold_the_planted_frequencies(study):
    modes, phenotypes = (
        table(study / f"results/group/{name}.tsv") for name in ("sse_modes", "phenotypes")
    )
    identity = ["subject", "session", "task", "run"]
    assert list(modes)[:8] == [*identity, "frequency_hz", "damping_time_s", "power", "p_value"]
    assert list(phenotypes)[:5] == [*identity, "iaf_hz"]
    assert len(phenotypes) == 6
    np.testing.assert_allclose(phenotypes["iaf_hz"], phenotypes["subject"].map(PLANTED), atol=0.3)
    assert set(modes[modes["band"] == "alpha"]["peak_channel"]) == {"O2"}
    assert list(table(study / "results/group/participants.tsv")) == ["subject"]  # age is not used


def test_bands_without_modes_say_so(study):
    components = table(study / "results/group/sse_components.tsv").groupby("band")["status"].first()
    assert components["alpha"] == "estimated"
    assert components["beta"].startswith("not estimated: 0 significant")
    slopes = table(study / "results/group/sse_regression.tsv")
    assert slopes[slopes["band"] == "beta"]["status"].tolist() == [components["beta"]] * 4


def test_the_workflow_gives_what_the_estimator_gives(study):
    stem = study / "results/sub-010/sub-010_run-1"
    stored, (signal, _) = (
        eigenrhythm.load(f"{stem}_sse.nc"),
        read_signal(f"{stem}_desc-clean_signal.nc"),
    )
    direct = SSE(**SSE_SETTINGS, random_state=stored.random_state).fit(signal.data, 120)
    np.testing.assert_allclose(stored.null_, direct.null_, rtol=1e-5)
    np.testing.assert_allclose(stored.modes_["power"], direct.modes_["power"], rtol=1e-6)


def test_every_stored_file_has_a_format_version(study):
    results = study / "results"
    for path in results.rglob("*.nc"):
        assert xr.load_dataset(path).attrs["format_version"] == 1
    for path in [*results.rglob("*.tsv"), *results.rglob("*.fif"), results / "group/notes.json"]:
        sidecar = json.loads(path.with_suffix(".json").read_text())
        assert sidecar["format_version"] == 1
        if path.suffix == ".tsv":
            assert all(sidecar[column]["Description"] for column in table(path))


def test_report_is_self_contained_and_keeps_users_text_as_text(study):
    page = (study / "results/report.html").read_text()
    assert "sub-99_run-1 was excluded: fell &lt;asleep&gt;" in page
    assert "not recorded: 10." in page
    assert "2 missing channel(s) in 2 recording(s) are interpolated" in page
    assert not re.search(r'src="(?!data:)|href="(?!data:|#|group/)', page)
    images = re.findall(r'base64,([^"]+)', page)
    # Spectra; modes, their spectra and mean networks; components; their statistics; Bayes and ICC.
    assert len(images) == 1 + 3 + 2 + 3 + 2
    assert all(
        matplotlib.image.imread(io.BytesIO(base64.b64decode(i))).std() > 0.05 for i in images
    )


def test_the_manuals_example_reads_a_figures_numbers(study, monkeypatch):
    monkeypatch.chdir(study / "results")
    exec(*examples("report", "python"), names := {})
    shown = dict(names["alpha"].to_numpy())
    assert shown == pytest.approx(PLANTED, abs=0.3)


def test_a_second_run_does_nothing(study):
    before = listing(study / "results")
    assert "Nothing to be done" in command("run", study / "config.yaml")
    assert listing(study / "results") == before


def test_a_changed_setting_reruns_only_what_reads_it(study):
    changed, text = study / "changed.yaml", (study / "config.yaml").read_text()
    changed.write_text(text.replace("sse:\n", "sse:\n  order: 8\n"))
    assert planned_rules(changed) == {"null", *AFTER_THE_FIT}
    changed.write_text(text.replace("sse:\n", "sse:\n  alpha: 0.05\n"))
    assert planned_rules(changed) == AFTER_THE_FIT


def test_a_bad_recording_costs_the_others_nothing_and_one_person_is_no_crash(study, tmp_path):
    shutil.copy(study / "raw data/1 [1].fif", tmp_path / "good.fif")
    (tmp_path / "broken.edf").write_text("not a recording")
    rows = [
        {"subject": "010", "run": "1", "path": "good.fif"},
        {"subject": "7", "path": "broken.edf"},
    ]
    config = write_study(tmp_path, rows, sse=SSE_SETTINGS, **SETTINGS)
    summary = command("run", config, expect=1).partition("The study did not finish")[2]
    assert "sub-7 (step clean): broken.edf could not be read" in summary
    assert "exclude column" in summary
    result = "results/sub-010/sub-010_run-1_sse.nc"
    finished = (tmp_path / result).stat().st_mtime_ns
    rows[1]["exclude"] = "unreadable"
    command("run", write_study(tmp_path, rows, sse=SSE_SETTINGS, **SETTINGS), "--cores", 1)
    assert (tmp_path / result).stat().st_mtime_ns == finished
    assert (
        table(tmp_path / "results/group/sse_regression.tsv")["status"]
        .str.startswith("not est")
        .all()
    )
    # Neither the rest of the study nor the number of cores changes a recording's null.
    xr.testing.assert_identical(
        eigenrhythm.load(tmp_path / result).null_, eigenrhythm.load(study / result).null_
    )


def test_mistakes_stop_before_anything_is_written(tmp_path):
    config = write_study(tmp_path, [{"subject": "1", "path": "gone.fif"}])
    assert "gone.fif does not exist" in command("run", config, expect=1)
    assert "could not be read" in command("run", tmp_path / "none.yaml", expect=1)
    assert "other than a demo" in command("demo", tmp_path, expect=1)
    assert {path.name for path in tmp_path.iterdir()} == {"config.yaml", "recordings.tsv"}
