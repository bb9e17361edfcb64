"""The 10-node simulation of Quinn et al. (2021), sections 2.3 and 3.1."""

import numpy as np

from eigenrhythm import SSE
from tests.simulated.networks import two_networks


def likeness(network, weights):
    return np.corrcoef(np.abs(network).ravel(), np.outer(weights, weights).ravel())[0, 1]


def test_modes_recover_both_networks_better_than_fourier_bands():
    modal, fourier = np.zeros((2, 20, 2))
    for seed in range(20):
        truth = two_networks(np.random.default_rng(seed))
        sse = SSE(order=5, band=(0, truth.sfreq / 2), random_state=seed).fit(
            truth.data, truth.sfreq
        )
        frequency = sse.modes_["frequency"]
        planted = (
            (0.0, (0, 4), truth.slow_weights),
            (truth.frequency, (8, 12), truth.alpha_weights),
        )
        for index, (centre, band, weights) in enumerate(planted):
            chosen = sse.modes_["significant"] & (abs(frequency - centre) < 4)
            assert chosen.any()
            modal[seed, index] = likeness(sse.networks(chosen).sum("mode").values, weights)
            integrated = sse.cross_spectrum(np.linspace(*band, 41)).mean("freq").values
            fourier[seed, index] = likeness(integrated, weights)
    for name, r in (("modal", modal), ("Fourier", fourier)):
        print(
            f"\n{name} r (slow, alpha): mean {r.mean(axis=0).round(4)}, "
            f"least {r.min(axis=0).round(4)}",
            end="",
        )
    print(f"\nmodal is better in {(modal > fourier).sum(axis=0)} of 20")
    assert modal.min() > 0.95
    assert (modal.mean(axis=0) > fourier.mean(axis=0)).all()
