"""`--sdm conda` through Snakemake's own machinery, with a stand-in for the conda program."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from eigenrhythm.core.resources import workflow_root
from eigenrhythm.study.demo import prepare_demo
from tests.helpers import command
from validation.deployment.installing import OUTSIDE, wheel


@pytest.fixture
def with_conda(tmp_path):
    (folder := tmp_path / "conda/bin").mkdir(parents=True)
    stand_in = Path(__file__).with_name("conda_stand_in.py")
    (folder / "conda").write_text(
        f'#!/bin/sh\nexec "{sys.executable}" "{stand_in}" "{folder.parent}" "$@"\n'
    )
    (folder / "conda").chmod(0o755)
    (folder / "activate").write_text('export PATH="$1/bin:$PATH"\n')
    return OUTSIDE | {"PATH": f"{folder}:{OUTSIDE['PATH']}"}


@pytest.mark.parametrize("origin", ["checkout", "wheel"])
def test_jobs_run_on_the_pins_and_this_package_alone(origin, with_conda, tmp_path):
    """From the checkout, every method runs. The wheel need only show which package a job gets."""
    config, output = prepare_demo(tmp_path / "demo"), tmp_path / "demo"
    header, *rows = (output / "recordings.tsv").read_text().splitlines()
    (output / "recordings.tsv").write_text("\n".join([header, *rows[:6]]))
    config.write_text(config.read_text() + "sse: {n_permutations: 99}\n")
    package, targets = workflow_root() / "src/eigenrhythm", []
    if origin == "wheel":  # Python imports first from the folder that it is run in
        zipfile.ZipFile(wheel(tmp_path)).extractall(tmp_path)
        package, targets = tmp_path / "eigenrhythm", ["--until", "truth"]
    words, options = ["run", config, "--sdm", "conda"], {"cwd": tmp_path, "env": with_conda}
    command(*words, *targets, **options)
    assert (output / ("sourcedata/truth.tsv" if targets else "report.html")).exists()
    [site] = output.glob(".snakemake/conda/*/lib/python*/site-packages")
    assert (site / "eigenrhythm").resolve() == package

    # Snakemake's own environment has pandas too, and must not cover for its absence.
    subprocess.run([sys.executable, "-c", "import pandas"], check=True)
    shutil.rmtree(site / "pandas")
    printed = command(*words, "--until", "truth", "--forcerun", "truth", expect=1, **options)
    assert "No module named 'pandas'" in printed
