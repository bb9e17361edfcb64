"""Data with a known answer, and scores against it."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.signal import lfilter

from eigenrhythm.stages.sources.orthogonalize import orthogonalizer
from tests.simulated.states import switching_mvar, visits


def matched(truth, labels):
    """The label that stands for each true state, and the share of samples that then agree."""
    size = max(truth.max(), labels.max()) + 1
    table = np.zeros((size, size))
    np.add.at(table, (truth.ravel(), labels.ravel()), 1)
    rows, columns = linear_sum_assignment(table, maximize=True)
    return columns, table[rows, columns].sum() / table.sum()


def decoded(hmm, recordings, paths):
    """`matched` for the Viterbi paths of continuous recordings, with one matching for all."""
    found = np.concatenate([hmm.predict(each).values[0] for each in recordings])
    return matched(np.concatenate(paths)[found >= 0], found[found >= 0])


def loud_and_quiet(rng, share, kind="louder", n_samples=6000):
    """Two channels at 100 Hz and their path, with this share of visits to the loud state 1."""
    path = visits(rng, np.array([1 - share, share]), n_samples, 80)
    noise, drive = rng.standard_normal((2, 2, n_samples))
    data = {
        "louder": lfilter([1], [1, -0.5], noise * (1 + 2 * path)),
        "one channel louder": noise * np.array([1 + 2 * path, 1 + 0 * path]),
        "bursts": noise + path * lfilter([1], [1, -1.46, 0.81], drive),
    }
    return data[kind], path


def shared_noise(rng, n_channels, n_samples):
    """At 100 Hz, noise that correlates at 0.9, and a rhythm of 6 or 18 Hz in turn."""
    path = visits(rng, np.array([0.5, 0.5]), n_samples, 80)
    own = [[1.8 * np.cos(2 * np.pi * f / 100), -0.81] for f in (6, 18)]
    sources = switching_mvar(rng, np.multiply.outer(own, np.eye(n_channels)), path[None])[0]
    return np.linalg.cholesky(0.9 + 0.1 * np.eye(n_channels)) @ sources, path


def coherent_people(rng, loudness, n_people=8, n_samples=2400):
    """Two coupled channels at 60 Hz. People differ in rhythm, coupling and gain. In a fifth of
    the visits all is `loudness` times larger, and nothing else changes."""
    people = []
    for _ in range(n_people):
        pole = [1, -1.7 * np.cos(2 * np.pi * rng.uniform(8, 12) / 60), 0.72]
        first, second = lfilter([1], pole, rng.standard_normal((2, n_samples)))
        data = np.array([first, second + rng.uniform(0, 0.6) * np.roll(first, 1)])
        path = visits(rng, np.array([0.8, 0.2]), n_samples, 40)
        people.append(rng.uniform(0.5, 2, (2, 1)) * data * loudness**path)
    return people


def parcels(rng, networks, seconds, shares=None, sfreq=120):
    """Orthogonalised parcels and their path, whose visits last 0.4 s."""
    n_states = len(networks.frequencies)
    shares = np.full(n_states, 1 / n_states) if shares is None else np.asarray(shares)
    path = visits(rng, shares, round(seconds * sfreq), 0.4 * sfreq)
    data = networks.recording(rng, path, sfreq)
    return orthogonalizer(np.cov(data)) @ data, path


def flipped_cohort(rng, n_recordings, n_channels, orthogonal=False, n_samples=3000):
    """Channels in a chain, each driving the next, with every sign drawn at random."""
    links = rng.choice([-0.25, 0.25], n_channels - 1)
    coefficients = (0.6 * np.eye(n_channels) + np.diag(links, -1))[None, None]
    data = switching_mvar(rng, coefficients, np.zeros((n_recordings, n_samples), int))
    if orthogonal:
        left, _, right = np.linalg.svd(data - data.mean(axis=2, keepdims=True), full_matrices=False)
        data = left @ right
    planted = rng.choice([-1, 1], (n_recordings, n_channels))
    return list(data * planted[..., None]), planted


def wrong_flips(planted, found):
    """Flipping a whole recording, or one channel in all recordings, is no error."""
    left = planted * found
    return int((left * left[0] * left[:, :1] * left[0, 0] < 0).sum())
