"""False alarms where there is nothing to find."""

import numpy as np
import pytest
from scipy.stats import binom

from eigenrhythm import SSE
from eigenrhythm.group.mixed import frequency_slopes
from eigenrhythm.simulate.signals import oscillator

N_SETS = 500


def check_rate(name, p_values, alpha):
    alarms, limit = int((np.array(p_values) <= alpha).sum()), binom.ppf(0.99, len(p_values), alpha)
    print(f"\n{name}, alpha {alpha}: {alarms} of {len(p_values)} (limit {limit:.0f})", end="")
    assert alarms <= limit


@pytest.mark.parametrize("band", [None, (2, 40)])
def test_independent_alike_oscillating_channels(band):
    rng, smallest = np.random.default_rng([1, band is None]), []
    for seed in range(N_SETS):
        data = oscillator(rng, 10, 0.3, 120, (8, 7200)) + 0.3 * rng.standard_normal((8, 7200))
        sse = SSE(order=12, n_permutations=199, band=band, random_state=seed).fit(data, 120)
        smallest.append(sse.modes_["p_value"].min().item())
    for alpha in (0.01, 0.05):
        check_rate(f"modes, band {band}", smallest, alpha)
    assert np.median(smallest) < 0.65, "a test that never rejects would pass the above"


@pytest.mark.parametrize("spread", [0.0, 1.0])
def test_slopes_in_a_small_cohort(spread):
    rng, people, tables = np.random.default_rng(2), np.repeat(np.arange(6), 4), []
    for _ in range(N_SETS):
        frequency = rng.normal(10, 1, 6)[people] + rng.normal(0, 0.5, 24)
        score = rng.normal(0, spread, 6)[people] + rng.normal(0, 1, 24)
        tables.append(frequency_slopes(score, frequency, people).set_index("slope")["p_value"])
    for slope in tables[0].index[::-1]:
        check_rate(f"{slope} slope, between-person SD {spread}", [t[slope] for t in tables], 0.05)
