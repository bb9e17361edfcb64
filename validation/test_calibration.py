"""False alarms where there is nothing to find."""

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt
from scipy.stats import binom

from eigenrhythm import SSE
from eigenrhythm.core.filters import resample
from eigenrhythm.stages.simulate.signals import oscillator, pink_noise

N_SETS = 300


def check_rate(name, p_values, alpha):
    alarms, limit = int((np.array(p_values) <= alpha).sum()), binom.ppf(0.99, len(p_values), alpha)
    print(f"\n{name}, alpha {alpha}: {alarms} of {len(p_values)} (limit {limit:.0f})", end="")
    assert alarms <= limit


def test_independent_alike_oscillating_channels():
    rng, smallest = np.random.default_rng([1, 1]), []
    for seed in range(N_SETS):
        data = oscillator(rng, 10, 0.3, 120, (8, 7200)) + 0.3 * rng.standard_normal((8, 7200))
        sse = SSE(order=12, n_permutations=99, random_state=seed).fit(data, 120)
        smallest.append(sse.modes_["p_value"].min().item())
    for alpha in (0.01, 0.05):
        check_rate("alike oscillating channels", smallest, alpha)
    assert np.median(smallest) < 0.65, "a test that never rejects would pass the above"


def _line(rng, x):
    time = np.arange(x.shape[1]) / 120
    return x + np.outer(rng.uniform(0.5, 1.5, len(x)), np.sin(2 * np.pi * 50 * time + rng.random()))


def _unlike(rng, x):
    """The channels' correlation changes with frequency, and they are referred to their average."""
    x = x + 0.3 * rng.standard_normal(x.shape)
    return x - x.mean(axis=0)


def _turning_line(rng, x):
    phase = 2 * np.pi * (50 * np.arange(x.shape[1]) / 120 + rng.random((len(x), 1)))
    return x + 3 * np.sin(phase)


def _drift(rng, x):
    return x + np.outer(rng.uniform(2, 6, len(x)), np.sin(np.arange(x.shape[1]) / 99))


def _lowpassed(rng, x):
    return sosfiltfilt(butter(4, 30, fs=120, output="sos"), x)


NOISES = {
    "1/f noise": lambda rng, x: x,
    "with a 50 Hz line": _line,
    "with a line of its own in each channel": lambda rng, x: (
        x + oscillator(rng, 50, 20, 120, x.shape)
    ),
    "with a weak line": lambda rng, x: _line(rng, 5 * x),
    "with a strong line": lambda rng, x: _line(rng, x / 30),
    "with a line, sensor noise and an average reference": lambda rng, x: _unlike(
        rng, _line(rng, x)
    ),
    "with a line whose phase differs between channels": _turning_line,
    "with a shared drift": _drift,
    "with a weak drift": lambda rng, x: _drift(rng, 8 * x),
    "with a line and a drift": lambda rng, x: _drift(rng, _line(rng, x)),
    "with a drift of its own in each channel": lambda rng, x: (
        x + 0.2 * rng.standard_normal(x.shape).cumsum(axis=1)
    ),
    "low-passed at 30 Hz, analysed at 120 Hz": _lowpassed,
    "low-passed at 30 Hz, analysed at 60 Hz": lambda *given: resample(_lowpassed(*given), 120, 60),
}


@pytest.mark.filterwarnings("ignore::eigenrhythm.EigenrhythmWarning")
@pytest.mark.parametrize("name", NOISES)
def test_noise_as_labs_keep_it(name):
    rng, smallest, peaks = np.random.default_rng(len(name)), [], 0
    for seed in range(200):
        noise = (np.eye(6) + 0.3 * rng.standard_normal((6, 6))) @ pink_noise(rng, 120, (6, 7200))
        data = NOISES[name](rng, noise)
        sfreq = data.shape[1] // 60
        sse = SSE(sfreq // 10, 19, 0.05, random_state=seed).fit(data, sfreq)
        smallest.append(sse.modes_["p_value"].min().item())
        peaks += np.isfinite(sse.iaf_)
    check_rate(name, smallest, 0.05)
    print(f"; an alpha frequency in {peaks}", end="")
    assert peaks <= 10


@pytest.mark.filterwarnings("ignore::eigenrhythm.EigenrhythmWarning")
@pytest.mark.parametrize("size", [1, 3, 20])
def test_a_strong_rhythm_in_every_channel(size):
    """It is found at the default 1%, and modes elsewhere are no more common than chance."""
    rng, own, others = np.random.default_rng([7, size]), [], []
    for seed in range(60):
        m, seconds = rng.choice([2, 4, 8, 19]), rng.choice([30, 60, 120])
        frequency, damping = rng.uniform(6, 25), rng.choice([0.15, 0.4, 1.0])
        rhythm = oscillator(rng, frequency, damping, 120, (120 * seconds,))
        pattern = rng.uniform(0.5, 1, m) * rng.choice([-1, 1], m)
        mixing = np.eye(m) + rng.choice([0, 0.3]) * rng.standard_normal((m, m))
        mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
        data = size * np.outer(pattern, rhythm) + mixing @ pink_noise(rng, 120, (m, len(rhythm)))
        modes = SSE(n_permutations=99, random_state=seed).fit(data, 120).modes_
        p_values = modes["p_value"].fillna(1).values
        index = np.argmax(np.abs(modes["frequency"].values - frequency) < 1)
        own.append(p_values[index])
        others.append(np.delete(p_values, index).min())
    found = np.mean(np.array(own) <= 0.01)
    print(f"\nA rhythm {size} times the noise: found in {found:.0%} of {len(own)}", end="")
    check_rate("another mode beside it", others, 0.05)
    assert found >= 0.95
