import numpy as np
from scipy.signal import welch

from eigenrhythm.stages.simulate import meg


def test_beta_bursts_are_added_to_the_same_recording(anatomy):
    info, person = meg.helmet(np.random.default_rng(0), 120), meg.draw_person(0, 0, 1)
    asked = meg.simulate_meg(np.random.default_rng(1), person, info, anatomy, 10, beta_bursts=True)
    plain = meg.simulate_meg(np.random.default_rng(1), person, info, anatomy, 10)
    bursts = asked.get_data() - plain.get_data()
    frequencies, power = welch(bursts, 120, nperseg=120)
    assert abs(frequencies[power.sum(axis=0).argmax()] - 20) <= 2
    strengths = np.linalg.svd(bursts, compute_uv=False)
    assert strengths[1] < 1e-9 * strengths[0]  # one source, and nothing else, differs
