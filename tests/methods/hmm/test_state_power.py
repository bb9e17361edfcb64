import numpy as np
import pytest

from eigenrhythm.core.band_limits import BANDS
from eigenrhythm.core.signal import Signal
from eigenrhythm.methods.hmm.state_power import state_power


def test_each_state_has_the_power_of_its_own_rhythm_at_its_own_place(rng):
    times = np.arange(7200) / 120
    is_on = times % 4 < 2
    data = 0.01 * rng.standard_normal((2, len(times)))
    data[0] += 2 * is_on * np.sin(2 * np.pi * 10 * times)
    data[1] += 4 * ~is_on * np.sin(2 * np.pi * 20 * times)
    signal = Signal(data, 120, np.array([3000, 4200]), np.array([0, 40]), ["a", "b"], ["misc"] * 2)
    probability = np.column_stack([is_on, ~is_on, 0 * is_on]).astype(float)
    probability[:12] = np.nan
    power = state_power(signal, probability, BANDS)
    np.testing.assert_allclose(power.sel(power_band="")[:2], [[2, 0], [0, 8]], atol=0.01)
    assert power.sel(power_band="alpha")[0, 0] == pytest.approx(2, rel=0.05)
    assert power.sel(power_band="beta")[1, 1] == pytest.approx(8, rel=0.05)
    assert power.sel(power_band="alpha")[1].max() < 0.05
    assert power[2].isnull().all()
