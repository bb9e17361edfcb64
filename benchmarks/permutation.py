"""CPU time per permutation on one thread, beside an earlier commit, the plain way and sails.

Each timing is a process of its own, and the two commits take turns. All setting up counts.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import sails
from threadpoolctl import threadpool_limits

from benchmarks.earlier import FIRST_RELEASE, checkout_of
from benchmarks.timing import seconds
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.stages.simulate.signals import oscillator, pink_noise
from tests import plain
from tests.helpers import cut

SIZES, ORDER, SFREQ, EPOCH = ((19, 21_600), (78, 43_200)), 12, 120.0, 240
PERMUTATIONS, TURNS = 1000, 2
TIMED = f"""
import sys, time, numpy
try:
    from eigenrhythm.methods.sse.null import permutation_null
except ModuleNotFoundError:  # in the first release
    from eigenrhythm.sse.null import permutation_null
epochs = numpy.load(sys.argv[1])
settings = dict(sfreq={SFREQ}, order={ORDER}, band=(2.0, 40.0), seed=0)
permutation_null(epochs[:, :8], rank=8, n_permutations=2, **settings)  # loads compiled code
start = time.process_time()
null, _ = permutation_null(epochs, rank=epochs.shape[1], n_permutations={PERMUTATIONS}, **settings)
print((time.process_time() - start) / len(null), *null)
"""


def parcels(rng, shape=SIZES[1]):
    """1/f and white noise everywhere, and alpha of varied size and frequency in a third."""
    data = pink_noise(rng, SFREQ, shape) + 0.3 * rng.standard_normal(shape)
    for row in data[: len(data) // 3]:
        row += rng.uniform(0.3, 1.5) * oscillator(rng, rng.uniform(9, 11), 0.3, SFREQ, shape[1:])
    return data


def with_sails(epochs):
    model = sails.VieiraMorfLinearModel.fit_model(epochs.transpose(1, 2, 0), np.arange(ORDER + 1))
    return sails.MvarModalDecomposition.initialise(model, SFREQ).dampening_time.max()


def timed(root, file):
    """Seconds per permutation, and then the null."""
    environment = os.environ | {"PYTHONPATH": str(root / "src"), "OPENBLAS_NUM_THREADS": "1"}
    printed = subprocess.check_output([sys.executable, "-c", TIMED, file], env=environment)
    return np.array(printed.split(), float)


def measure(earlier, file, shape):
    np.save(file, epochs := cut(parcels(np.random.default_rng(0), shape), EPOCH))
    turns = [[timed(root, file) for root in (earlier, workflow_root())] for _ in range(TURNS)]
    (before, *old), (ours, *new) = np.min(turns, axis=0)
    slow = min(seconds(plain.largest_damping_time, epochs, ORDER, SFREQ) for _ in range(2))
    theirs = min(seconds(with_sails, epochs) for _ in range(2))
    print(
        f"{shape[0]} x {shape[1]}: {1e3 * ours:.1f} ms; {before / ours:.2f} times faster than "
        f"{FIRST_RELEASE}, {slow / ours:.0f} than plain and {theirs / ours:.0f} than sails; the "
        f"nulls differ by at most {np.abs(np.divide(new, old) - 1).max():.1g}"
    )


if __name__ == "__main__":
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        earlier = checkout_of(FIRST_RELEASE, Path(scratch))
        for shape in SIZES:
            measure(earlier, Path(scratch) / "epochs.npy", shape)
