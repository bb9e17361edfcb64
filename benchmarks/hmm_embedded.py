"""The embedded HMM of a whole study: CPU time and memory, and an iteration beside glhmm's."""

import resource
import sys
import tempfile
import time
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from eigenrhythm import HMMMAR
from eigenrhythm.methods.hmm.cohort import prepared
from eigenrhythm.methods.hmm.fitting import as_used, trainers_of
from eigenrhythm.stages.inputs.in_memory import as_signal
from tests.methods.hmm.planted import decoded, parcels
from tests.methods.hmm.reference import train_gaussian_glhmm
from tests.simulated.states import Networks

PEOPLE, SECONDS, PARCELS, STATES, SFREQ = 20, 300, 38, 8, 120
COMPARED = 2  # people; an iteration of either program takes time in proportion to its data


def seconds(work):
    started = time.process_time()
    work()
    return time.process_time() - started


def peak_megabytes():
    if sys.platform != "linux":  # where ru_maxrss starts from the parent's peak
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def whole_fit(files):
    """With the default settings, in a process of its own."""
    hmm = HMMMAR(STATES, observation="embedded", verbose=False)
    with threadpool_limits(1):
        taken = seconds(lambda: hmm.fit_group([partial(np.load, each) for each in files], SFREQ))
    return hmm, taken, peak_megabytes()


def iterations(files):
    """Both get the same components. glhmm's is a longer less a shorter fit, without its set-up."""
    settings = HMMMAR(STATES, observation="embedded")._settings()
    readers = {each.name: partial(as_signal, np.load(each), SFREQ) for each in files}
    with prepared(readers, settings, None) as (cohort, inputs):
        trainer = next(trainers_of(cohort, inputs, as_used(settings, inputs)))
        run = trainer.start(STATES, np.random.default_rng(0))
        ours = np.median([seconds(partial(run.step, cohort)) for _ in range(7)])
        signals, start = list(cohort.data), np.concatenate(list(run.probabilities(cohort)))
    lengths = []

    def train(count):
        lengths.append(len(train_gaussian_glhmm(signals, start.copy(), cyc=count, tol=0)))

    train_gaussian_glhmm([signals[0][:, :5000]], start[:5000] + 0.01, cyc=1)  # compiles
    short, long = seconds(partial(train, 1)), seconds(partial(train, 4))
    return ours, (long - short) / (lengths[1] - lengths[0])


def main():
    rng = np.random.default_rng(0)
    networks, paths = Networks.draw(rng, STATES, PARCELS), []
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        files = [Path(folder, f"{person}.npy") for person in range(PEOPLE)]
        for file in files:
            data, path = parcels(rng, networks, SECONDS)
            np.save(file, data)
            paths.append(path)
        with get_context("spawn").Pool(1) as pool:
            hmm, taken, megabytes = pool.apply(whole_fit, [files])
        accuracy = decoded(hmm, map(np.load, files), paths)[1]
        print(
            f"Embedded, {PEOPLE} people x {SECONDS} s at {SFREQ} Hz x {PARCELS} parcels x {STATES} "
            f"states: {taken:.0f} CPU s (target: 600) and {megabytes:.0f} MB (target: 1,000); "
            f"{accuracy:.1%} of samples are right"
        )
        ours, theirs = iterations(files[:COMPARED])
    print(
        f"An iteration over {COMPARED} people: eigenrhythm {ours:.3f} s, glhmm {theirs:.2f} s: "
        f"{theirs / ours:.1f} times faster (target: 10). The whole fit takes as long as "
        f"{taken / (theirs * PEOPLE / COMPARED):.1f} of glhmm's iterations over everyone."
    )


if __name__ == "__main__":
    main()
