"""Pins, scripts and metadata agree with the package."""

import re
import tomllib
from dataclasses import is_dataclass
from importlib import metadata

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import eigenrhythm
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.pipeline.late import Late
from eigenrhythm.study.conda import pinned_environment
from eigenrhythm.study.parts import PARTS
from eigenrhythm.study.plan import STEPS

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


def test_every_step_has_a_rule_and_a_function():
    rules = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    assert sorted(re.findall(r'^add_rule\(\s*"(\w+)"', rules, re.M)) == sorted(STEPS)
    assert all(callable(step.work.load()) for step in STEPS.values())


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == eigenrhythm.__version__


def test_every_function_that_a_part_names_exists():
    def named(value):
        if isinstance(value, Late):
            return [value]
        inside = (
            vars(value).values()
            if is_dataclass(value)
            else value
            if isinstance(value, tuple)
            else ()
        )
        return [late for each in inside for late in named(each)]

    found = named(PARTS)
    assert len(found) > len(STEPS)
    assert all(callable(each.load()) for each in found)
