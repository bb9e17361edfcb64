"""What every step takes, beside what it asks of a cluster, for a recording of ten times the usual.

The study is the demo's, with every method in the list of parts. To be cheap, only one of its three
recordings is long: the steps of the other two show how each step's memory grows.
"""

import os
import re
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import yaml

from benchmarks.logs import cost_of
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.pipeline import warm
from eigenrhythm.pipeline.requests import SNAKEMAKE_MB
from eigenrhythm.stages.simulate import cohort
from eigenrhythm.stages.sources.template import build_anatomy
from eigenrhythm.study.parts import METHODS, named
from tests.helpers import command, write_study

USUAL_MINUTES, TIMES = 3, 10
MINUTES = {("01", "easy"): TIMES * USUAL_MINUTES, ("01", "hard"): 1, ("02", "easy"): 1}
_JOB = re.compile(r"rule (\w+):\n(?: .*\n)*? +log: (\S+).*\n(?: .*\n)*? +resources: (.*)")


def simulate(folder):
    anatomy, rows = build_anatomy(12.0), []
    for (subject, task), minutes in MINUTES.items():
        name, part = f"sub-{subject}_task-{task}", min(minutes, USUAL_MINUTES)
        raw = cohort.recording_of(name, 0, cohort.person_of(name, 0, 1, 1), anatomy, 60 * part)
        onsets = 60 * part * np.arange(minutes // part)[:, None] + raw.annotations.onset
        long = mne.io.RawArray(np.tile(raw.get_data(), minutes // part), raw.info, verbose="error")
        long.set_annotations(mne.Annotations(onsets.ravel(), 0, "press"))
        long.save(folder / f"{name}_raw.fif", verbose="error")
        rows.append({"subject": subject, "task": task, "path": f"{name}_raw.fif"})
    return rows


def write_config(folder):
    with ProcessPoolExecutor(1) as pool:  # children would inherit their parent's peak
        rows = pool.submit(simulate, folder).result()
    demo = yaml.safe_load((workflow_root() / "config/demo.yaml").read_text())
    settings = {key: demo[key] for key in set(demo) - {"input", "output", "simulation"}}
    settings.pop("prediction", None)  # like the demo's questions, it needs more people
    return write_study(
        folder,
        rows,
        **settings
        | {
            "methods": list(METHODS),
            "statistics": {"questions": ["log(spectrum_map) ~ task"]},
            "sse": {"n_permutations": 99},
            "gp": {"tasks": ["easy", "hard"]},
            "hmm": demo["hmm"] | {"compare": ["self"]},
        },
    )


def jobs_of(printed, output):
    """From Snakemake's own account of each job, and the job's log."""
    rows = []
    for step, log, resources in _JOB.findall(printed):
        asked = {name: int(value) for name, value in re.findall(r"(\w+)=(\d+)", resources)}
        request = {"asked_mb": asked["mem_mb"], "asked_seconds": 60 * asked["runtime"]}
        rows.append(cost_of(output / log) | request | {"step": step})
    return pd.DataFrame(rows)


def compare(jobs):
    jobs["memory_share"] = (jobs["peak_mb"] + SNAKEMAKE_MB) / jobs["asked_mb"]
    jobs["time_share"] = jobs["work"] / jobs["asked_seconds"]
    by_step = jobs.drop(columns="seconds").groupby("step")
    growth = (by_step.max() - by_step.min())[["peak_mb", "asked_mb"]].add_suffix("_growth")
    table = by_step.max().join(growth).sort_values("memory_share", ascending=False)
    print(table.round(2).to_string())
    absent = {step.name for part in named(METHODS) for step in part.steps} - set(table.index)
    over = set(table.index[table[["memory_share", "time_share"]].max(axis=1) >= 1])
    print(
        f"{len(table)} steps take at most {table['memory_share'].max():.0%} of their memory and "
        f"{table['time_share'].max():.0%} of their time (target: under 100%)"
    )
    if absent or over:
        sys.exit(f"Over their request: {sorted(over)}. Not run: {sorted(absent)}.")


def main(folder):
    folder.mkdir(exist_ok=True)
    afresh = os.environ | {warm.SWITCH: "0"}  # as on a cluster
    printed = command("run", write_config(folder), "--cores", 1, "--full-log", env=afresh)
    compare(jobs_of(printed, folder / "results"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(sys.argv[1] if sys.argv[1:] else name).absolute())
