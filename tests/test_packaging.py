"""Pins, scripts and metadata agree with the package."""

import re
import tomllib
from importlib import metadata
from pkgutil import resolve_name

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import eigenrhythm
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.study.conda import pinned_environment

ROOT = workflow_root()


def conda_pins():
    return yaml.safe_load(pinned_environment().read_text())["dependencies"][-1]["pip"]


def test_conda_and_pip_pin_the_same_versions():
    def versions(lines):
        return {line.partition(";")[0].strip() for line in lines}

    pip = (ROOT / "envs/requirements.txt").read_text().splitlines()
    assert versions(conda_pins()) <= versions(pip)


def test_the_conda_pins_hold_all_that_jobs_depend_on():
    pinned = {canonicalize_name(Requirement(pin).name) for pin in conda_pins()}
    direct = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    waiting, needed = [Requirement(d) for d in direct if not d.startswith("snakemake")], set()
    while waiting:
        each = waiting.pop()
        applies = not each.marker or each.marker.evaluate({"extra": ""})
        if applies and (name := canonicalize_name(each.name)) not in needed:
            needed.add(name)
            waiting += map(Requirement, metadata.requires(name) or [])
    assert needed <= pinned


def test_every_script_names_a_function_and_has_a_rule():
    rules = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    scripts = list((ROOT / "scripts").glob("*.py"))
    assert {path.name for path in scripts} == set(re.findall(r"scripts/(\w+\.py)", rules))
    for path in scripts:
        assert callable(resolve_name(re.search(r'"([\w.]+:\w+)"', path.read_text())[1]))


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == eigenrhythm.__version__
