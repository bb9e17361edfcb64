"""Whole studies of real files whose references and units differ."""

import subprocess
import sys

import mne
import pytest

from eigenrhythm.core.resources import workflow_root
from tests.helpers import command, planned_rules, table, write_study


def test_one_recording_under_three_references_and_a_wrong_unit(real_data, tmp_path):
    raw = mne.io.read_raw_edf(real_data / "eegmat/Subject01_2.edf", exclude="ECG|EEG A2")
    raw = raw.load_data().crop(0, 58)
    files = {
        "ears": raw,
        "again": raw,
        "vertex": raw.copy().set_eeg_reference(["EEG Cz"]),
        "average": raw.copy().set_eeg_reference(),
        "wrong": raw.copy().apply_function(lambda x: 1e3 * x),
    }
    for name, each in files.items():
        each.save(tmp_path / f"{name}_raw.fif")

    def study(*names, **settings):
        rows = [{"subject": name, "path": f"{name}_raw.fif"} for name in names]
        return write_study(tmp_path, rows, space="channels", methods=["spectrum"], **settings)

    def cleaned_at():
        return (tmp_path / "results/sub-ears/sub-ears_desc-clean_info.fif").stat().st_mtime_ns

    command("run", study("ears"), "--cores", 1, "--until", "clean")
    before = cleaned_at()
    said = command("run", study("ears", "again", "wrong"), "-c1", "--until", "clean", expect=1)
    assert "set preprocess.units: {eeg: mV}" in said
    assert cleaned_at() == before

    config = study("ears", "vertex", "average", "wrong", preprocess={"units": {"eeg": "mV"}})
    words = ["-s", workflow_root() / "Snakefile", "--configfile", config, "--cores", "1"]
    subprocess.run([sys.executable, "-m", "snakemake", *words], cwd=tmp_path, check=True)
    assert not planned_rules(config)
    assert "Nothing to be done" in command("run", config, "--cores", 1)
    assert "referenced to the average" in (tmp_path / "results/report.html").read_text()
    power = table(tmp_path / "results/group/phenotypes.tsv").set_index("subject")
    ratios = power["spectrum_alpha_power"] / power["spectrum_alpha_power"]["ears"]
    print(f"\nAlpha power over that of the file against the ears: {ratios.round(3).to_dict()}")
    assert ratios.tolist() == pytest.approx([1] * 4, abs=0.1)
