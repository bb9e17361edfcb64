import numpy as np
from scipy.signal import welch

from eigenrhythm.stages.simulate import meg


def test_beta_bursts_are_the_same_whether_asked_for_or_added_afterwards(anatomy):
    info, person = meg.helmet(np.random.default_rng(0), 120), meg.draw_person(0, 0, 1)
    asked = meg.simulate_meg(np.random.default_rng(1), person, info, anatomy, 10, beta_bursts=True)
    added = meg.simulate_meg(rng := np.random.default_rng(1), person, info, anatomy, 10)
    frequencies, power = welch(asked.get_data() - added.get_data(), 120, nperseg=120)
    assert abs(frequencies[power.sum(axis=0).argmax()] - 20) <= 2
    meg.add_beta_bursts(rng, added, anatomy)
    np.testing.assert_allclose(asked.get_data(), added.get_data(), rtol=0, atol=1e-22)
