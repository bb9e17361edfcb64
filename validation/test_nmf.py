"""Generators planted in simulated MEG, and the error rates of the method's two tests."""

import numpy as np
import pytest

from eigenrhythm import PowerNMF
from eigenrhythm.methods.nmf import alpha, contributions
from eigenrhythm.stages.sources.surface import build_surface
from tests.simulated.generators import PLACES, Cohort

PEOPLE, RUNS, SECONDS = 20, 2, 120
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
            f"reliability {one['reliability'].min():.3f}; homology {one['homology']:.2f}, "
            f"p {one['homology_p_value']:.2g}; coupling {one['coupling']:.2f}, "
            f"p {one['coupling_p_value']:.2g}; "
            f"reproducibility {one['reproducibility'].min():.2f}, p {one['p_value'].max():.2g}"
        )
    accuracy = fit.fingerprints_["accuracy"].to_series()
    print(f"identified in {fit.fingerprints_['n_trials'].item()} trials: {accuracy.to_dict()}")
    return np.array(errors), matched, accuracy, found.sizes["generator"]


def test_planted_generators_networks_and_people_are_found(recovery):
    errors, matched, accuracy, count = recovery
    assert len(set(matched)) == count == len(PLACES)
    assert errors[:, [0, 2]].max() < LIMIT_MM
    assert accuracy["power_density"] > 0.9


@pytest.mark.xfail(reason="field spread makes a correlation map a plateau")
def test_correlation_maps_peak_at_the_homologue_too(recovery):
    assert recovery[0][:, 1].max() < LIMIT_MM


def test_the_permutation_test_holds_its_level(rng):
    shares = rng.dirichlet(np.ones(10), (1000, 3, 12)).swapaxes(2, 3)
    rate = np.mean([contributions.reproducibility(s, 199, rng)[1].min() <= 0.05 for s in shares])
    print(f"\nany p <= 0.05 among 10 contributions that do not reproduce: {rate:.3f} of 1000")
    assert 0.03 < rate < 0.07


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("white", lambda f: f**0),
        ("1/f", lambda f: 1 / f),
        ("1/f²", lambda f: f**-2),
        ("a knee at 8 Hz", lambda f: 1 / (1 + (f / 8) ** 2)),
        ("1/f, low-passed at 15 Hz", lambda f: 1 / f / (1 + (f / 15) ** 8)),
    ],
)
def test_noise_seldom_has_a_peak(name, shape, rng):
    gain, found = shape(np.maximum(np.fft.rfftfreq(7200, 1 / 60), 0.5)) ** 0.5, []
    for _ in range(500):
        noise = np.fft.irfft(np.fft.rfft(rng.standard_normal((4, 7200))) * gain)
        frequencies, coefficients = alpha.fourier(noise.reshape(4, 60, 120).swapaxes(0, 1), 60)
        found.append(alpha.has_peak(frequencies, (abs(coefficients) ** 2).mean(axis=1), [6, 13]))
    print(f"\npeaks in 500 recordings of noise ({name}): {np.mean(found):.1%}")
    assert np.mean(found) < 0.05
