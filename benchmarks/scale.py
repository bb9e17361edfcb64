"""A study of the SSE paper's size, from parcel files to the report. It needs 10 GB of disk.

python -m benchmarks.scale [PEOPLE [FOLDER]]
"""

import resource
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from benchmarks.earlier import BASELINE, baseline_environment
from benchmarks.study import against_estimate
from benchmarks.timing import children_seconds
from eigenrhythm.stages.simulate.signals import oscillator, pink_noise
from tests.helpers import command, table, write_study

PEOPLE, RUNS, PARCELS, SAMPLES, SFREQ = 79, 3, 78, 43_200, 120
# Mean frequency in Hz, damping time in s, and the parcel in the middle of each network.
NETWORKS = ((5.0, 0.4, 10), (9.3, 0.5, 50), (10.5, 0.6, 66), (19.0, 0.35, 30))


def simulate_person(folder, person):
    rows, parcels, rng = [], np.arange(PARCELS), np.random.default_rng(person)
    shift, places = rng.normal(0, 0.5), rng.normal(0, 2, len(NETWORKS))
    for run in range(1, RUNS + 1):
        signal = pink_noise(rng, SFREQ, (PARCELS, SAMPLES))
        signal += 0.5 * rng.standard_normal(signal.shape)
        for (frequency, damping, middle), moved in zip(NETWORKS, places, strict=True):
            rhythm = oscillator(rng, frequency + shift, damping, SFREQ, (SAMPLES,))
            signal += np.outer(np.exp(-(((parcels - middle - moved) / 5) ** 2)), rhythm)
        np.save(path := folder / f"{person}-{run}.npy", signal.astype("float32"))
        rows.append({"subject": f"{person:02d}", "run": run, "path": path.name})
    return rows


def simulate(folder, people):
    with ThreadPoolExecutor(2) as pool:
        rows = list(chain(*pool.map(partial(simulate_person, folder), range(people))))
    settings = {"space": "channels", "input": {"sfreq": SFREQ}, "keep_intermediates": False}
    return write_study(folder, rows, **settings)


def against_baseline(folder):
    """On two people, as the whole study would take the baseline hours."""
    folder.mkdir()
    config, spent = simulate(folder, 2), []
    for environment in (None, baseline_environment(folder)):
        start = children_seconds()
        command("run", config, "--cores", 2, env=environment)
        spent.append(children_seconds() - start)
        shutil.rmtree(folder / "results")
    print(f"Two people take {spent[0] / spent[1]:.2f} times the {spent[1]:.0f} CPU s of {BASELINE}")


def measure(people, folder):
    folder.mkdir(exist_ok=True)
    config, output = simulate(folder, people), folder / "results"
    against_estimate(config, output)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3
    print(table(output / "group/sse_modes.tsv")["band"].value_counts())
    print(
        f"{people} people (target for 79: 60 min): largest process {peak:.0f} MB; front page "
        f"{(output / 'report.html').stat().st_size / 1e6:.1f} MB"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:  # a named folder is kept
        count, folder = (*sys.argv[1:], *(PEOPLE, scratch)[len(sys.argv) - 1 :])
        measure(int(count), Path(folder))
        against_baseline(Path(scratch, "few"))
