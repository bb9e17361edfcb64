"""Asking one more question of a finished study of 100 people, on two cores.

python -m benchmarks.one_more_question [FOLDER]     a named folder is kept
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.helpers import TEN_TWENTY, UNTOUCHED, command, eeg_raw, write_study

PEOPLE, TASKS = 100, ("open", "closed")
ASKED = ["iaf_hz ~ group", "log(spectrum_map) ~ task"]
NEW = "spectrum_exponent ~ group + age"


def simulate(folder):
    rng, rows = np.random.default_rng(0), []
    for person in range(PEOPLE):
        own = {"subject": person, "group": "ab"[person % 2], "age": rng.integers(20, 80)}
        frequency = rng.uniform(9, 11)
        for task in TASKS:
            raw = eeg_raw(rng, 30, 120, TEN_TWENTY, frequency)
            if not (path := folder / f"{person}-{task}_raw.fif").exists():
                raw.save(path, verbose="error")
            rows.append(own | {"task": task, "path": path})
    return rows


def run(folder, rows, questions):
    """The time on the clock."""
    settings = {"space": "channels", "methods": ["sse", "spectrum"], "keep_intermediates": False}
    quick = {"preprocess": UNTOUCHED, "sse": {"order": 8, "n_permutations": 99}}
    config = write_study(folder, rows, statistics={"questions": questions}, **settings, **quick)
    start = time.monotonic()
    command("run", config, "--cores", 2)
    return time.monotonic() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path((*sys.argv[1:], scratch)[0]).absolute()).mkdir(exist_ok=True)
        rows = simulate(folder)
        whole, idle, more = (run(folder, rows, each) for each in (ASKED, ASKED, [*ASKED, NEW]))
        print(
            f"One more question of {PEOPLE} people: {more:.1f} s on two cores (target: 20), "
            f"which is {more / whole:.2f} times the whole study's {whole:.0f} s. A run with "
            f"nothing to do takes {idle:.1f} s."
        )
