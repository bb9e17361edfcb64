from pathlib import Path

import pytest
import yaml
from snakemake.cli import parse_args

from eigenrhythm import EigenrhythmError
from eigenrhythm.cli.snakemake_process import (
    RERUN_TRIGGERS,
    arguments,
    with_profiles,
    with_whole_report,
)
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.study.config import Config

PROFILES = workflow_root() / "workflow/profiles"


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))

    def program(name, code):
        Path(name).write_text(f"#!/bin/sh\nexit {code}\n")
        Path(name).chmod(0o755)

    return program


def test_slurm_is_refused_where_there_is_none(install):
    with pytest.raises(EigenrhythmError, match="login node"):
        with_profiles(["--profile=slurm"])


@pytest.mark.parametrize("accounting", [True, False])
def test_squeue_stands_in_for_missing_accounting(install, accounting):
    install("sbatch", 0)
    install("sacct", int(not accounting))
    words = with_profiles(["--profile", "slurm", "-n"])
    assert ("squeue" in words) != accounting
    assert words.count("--profile") == 1
    assert str(PROFILES / "slurm") in words


def test_the_users_own_slurm_profile_comes_last_and_so_wins(install):
    install("sbatch", 0)
    Path("snakemake/slurm").mkdir(parents=True)
    Path("snakemake/slurm/config.yaml").touch()
    assert with_profiles(["--profile", "slurm"])[-2:] == ["--profile", "slurm"]


def test_the_profiles_agree():
    default, slurm = (
        yaml.safe_load((PROFILES / name / "config.yaml").read_text())
        for name in ("default", "slurm")
    )
    assert slurm | default == slurm | {"cores": "all"}
    assert tuple(default["rerun-triggers"]) == RERUN_TRIGGERS


@pytest.mark.parametrize(("flags", "tracked"), [([], True), (["--rerun-triggers", "mtime"], False)])
def test_only_the_users_own_flag_switches_tracking_off(install, tmp_path, flags, tracked):
    install("sbatch", 0)
    Path("slurm").mkdir()
    Path("slurm/config.yaml").write_text("rerun-triggers: mtime\n")
    config = Config(input={"recordings": tmp_path / "a.tsv"}, output=tmp_path / "results")
    triggers = parse_args(arguments(config, ["--profile", "slurm", *flags]))[1].rerun_triggers
    assert ("PARAMS" in {each.name for each in triggers}) == tracked


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--forcerun report -n", "--forcerun report pages -n"),
        ("--forcerun=report", "--forcerun report pages"),
        ("-R null report", "-R null report pages"),
        ("-R null --until report", "-R null --until report"),
    ],
)
def test_forcing_the_report_forces_its_pages(flags, expected):
    assert with_whole_report(flags.split()) == expected.split()
