"""HMM-MAR: time per iteration beside glhmm on one thread, and memory against cohort size."""

import re
import subprocess
import sys
import time
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from eigenrhythm import HMMMAR
from eigenrhythm.methods.hmm.cohort import prepared
from eigenrhythm.methods.hmm.training import Trainer, designs_of
from eigenrhythm.stages.inputs.in_memory import as_signal
from tests.methods.hmm.reference import train_glhmm
from tests.simulated.states import SFREQ, three_states

STATES, LAGS = 3, 12
TARGETS = {2: 10, 10: 20}  # channels: times faster
_COHORT = """
import resource, sys, warnings
import numpy as np
from eigenrhythm import HMMMAR
warnings.simplefilter("ignore")
def reader(seed):
    return lambda: np.random.default_rng(seed).standard_normal((10, 20_000))
recordings = [reader(seed) for seed in range(int(sys.argv[1]))]
HMMMAR(3, 4, align_signs=True, n_starts=1, max_iter=2, verbose=False).fit_group(recordings, 200)
# Not ru_maxrss on Linux, which starts from the parent's peak.
print(open("/proc/self/status").read() if sys.platform == "linux" else
      f"VmHWM: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024}")
"""


def seconds(work):
    started = time.process_time()
    work()
    return time.process_time() - started


def ours(data):
    """The median of whole iterations: M-step, E-step and free energy, with data read from disk."""
    settings = HMMMAR(STATES, LAGS, noise="diagonal")._settings()
    with prepared({"0": lambda: as_signal(data, SFREQ)}, settings, None) as (cohort, _):
        trainer = Trainer(cohort, designs_of(settings, data.shape[1])[0], settings)
        run = trainer.start(STATES, np.random.default_rng(0))
        return np.median([seconds(partial(run.step, cohort)) for _ in range(11)])


def theirs(data, path, extra):
    """The difference between a longer and a shorter fit, which leaves out its set-up."""
    start, lengths = 0.1 + 0.7 * np.eye(STATES)[path[:, LAGS:]], []

    def train(n_iterations, count=None):
        found = train_glhmm(data[:count], STATES, LAGS, start[:count], cyc=n_iterations, tol=0)
        lengths.append(len(found[1]))

    train(1, count=3)  # compiles
    short, long = seconds(partial(train, 1)), seconds(partial(train, 1 + extra))
    return (long - short) / (lengths[-1] - lengths[-2])


def peak_megabytes(n_recordings):
    status = subprocess.check_output([sys.executable, "-c", _COHORT, str(n_recordings)], text=True)
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024


def main():
    rng = np.random.default_rng(0)
    pairs = [three_states(rng) for _ in range(max(TARGETS) // 2)]
    print(f"HMM-MAR: {STATES} states, {LAGS} lags, 80,000 samples; CPU seconds per iteration")
    with threadpool_limits(1):
        for channels, target in TARGETS.items():
            data = np.concatenate([each.data for each in pairs[: channels // 2]], axis=1)
            fast, slow = ours(data), theirs(data, pairs[0].path, extra=20 // channels)
            print(
                f"{channels:3} channels: eigenrhythm {fast:.3f}, glhmm {slow:.2f}: "
                f"{slow / fast:.1f} times faster (target: {target})"
            )
    few, many = peak_megabytes(10), peak_megabytes(100)
    print(
        f"Peak memory with recordings of 1.6 MB: {few:.0f} MB for 10, {many:.0f} MB for 100: "
        f"a ratio of {many / few:.3f} (target: flat)"
    )


if __name__ == "__main__":
    main()
