"""Generators planted in simulated MEG, and the error rates of the method's two tests."""

import numpy as np
import pytest

from eigenrhythm import PowerNMF
from eigenrhythm.nmf import alpha, contributions
from eigenrhythm.simulate.generators import PLACES, Cohort
from eigenrhythm.simulate.signals import pink_noise
from eigenrhythm.sources.surface import build_surface

PEOPLE, RUNS, SECONDS = 20, 3, 280  # the paper's runs have about 140 epochs
LIMIT_MM = 20


@pytest.fixture(scope="module")
def recovery(anatomy):
    """Distances in mm as generators x (map, correlation, covariance) x sides; and the rest."""
    cohort, surface = Cohort(0, PEOPLE, anatomy, "ctf151"), build_surface()
    recordings = (cohort.recording(p, run, SECONDS) for p in range(PEOPLE) for run in range(RUNS))
    fit = PowerNMF().fit(recordings, subjects=np.repeat(range(PEOPLE), RUNS))
    found, errors, matched = fit.generators_, [], []
    print(f"\n{fit.n_components_} components, {found.sizes['generator']} generators")
    for name, centres in zip(PLACES, cohort.centres, strict=True):
        # Both sides must belong to one generator, so an unpaired one cannot match.
        worst = np.linalg.norm(found["peak"].values - centres, axis=2).max(axis=1)
        one = found.isel(generator=np.nanargmin(worst))
        peaks = [one[key].argmax("vertex").values for key in ("map", "correlation", "covariance")]
        errors.append(1000 * np.linalg.norm(surface.positions[[0, 1], peaks] - centres, axis=2))
        matched.append(one["generator"].item())
        print(
            f"{name}: generator {matched[-1]}; mm from the map's, correlation's and covariance's "
            f"peak (left, right) {errors[-1].round(1).tolist()}; "
            f"reliability {one['reliability'].min():.3f}; homology {one['homology']:.2f}; "
            f"reproducibility {one['reproducibility'].min():.2f}, p {one['p_value'].max():.2g}"
        )
    accuracy = fit.fingerprints_["accuracy"].to_series()
    print(f"identified in {fit.fingerprints_['n_trials'].item()} trials: {accuracy.to_dict()}")
    return np.array(errors), matched, accuracy


def test_planted_generators_networks_and_people_are_found(recovery):
    errors, matched, accuracy = recovery
    assert len(set(matched)) == len(PLACES)
    assert errors[:, [0, 2]].max() < LIMIT_MM
    assert accuracy["power_density"] > 0.9


@pytest.mark.xfail(reason="field spread makes a correlation map a plateau", strict=True)
def test_correlation_maps_peak_at_the_homologue_too(recovery):
    assert recovery[0][:, 1].max() < LIMIT_MM


def test_the_permutation_test_holds_its_level(rng):
    shares = rng.dirichlet(np.ones(10), (1000, 3, 12)).swapaxes(2, 3)
    rate = np.mean([contributions.reproducibility(s, 199, rng)[1].min() <= 0.05 for s in shares])
    print(f"\nany p <= 0.05 among 10 contributions that do not reproduce: {rate:.3f} of 1000")
    assert 0.03 < rate < 0.07


def test_noise_seldom_has_a_peak(rng):
    def rate(noise):
        spectra = (
            alpha.fourier(noise().reshape(8, 60, 240).swapaxes(0, 1), 120) for _ in range(500)
        )
        return np.mean([alpha.has_peak(f, (abs(c) ** 2).mean(axis=1), [6, 13]) for f, c in spectra])

    pink = rate(lambda: pink_noise(rng, 120, (8, 14400)))
    white = rate(lambda: rng.standard_normal((8, 14400)))
    print(f"\npeaks in 500 recordings of 1/f noise: {pink:.3f}; of white noise: {white:.3f}")
    assert pink < 0.05
    assert white < 0.15  # a flat spectrum offers the most peaks and troughs to choose from
