"""Our FOOOF algorithm against its authors' package, and its search against SciPy's."""

import warnings

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from eigenrhythm.methods.spectrum.bounded_fit import bounded_fit
from eigenrhythm.methods.spectrum.peak_model import fit_peak_model

FREQUENCY = np.arange(2, 40.5, 0.5)
SETTINGS = (1.0, 12.0), 6, 0.15


def noisy_spectrum(rng):
    power = rng.uniform(-2, 2) - rng.uniform(0, 3) * np.log10(FREQUENCY)
    for _ in range(rng.integers(0, 5)):
        distance = (FREQUENCY - rng.uniform(2, 40)) / rng.uniform(0.4, 4)
        power += rng.uniform(0.1, 1.2) * np.exp(-(distance**2) / 2)
    return power + rng.uniform(0.01, 0.12) * rng.standard_normal(len(FREQUENCY))


def assert_as_fooof(frequency, spectra):
    with warnings.catch_warnings(record=True):  # importing it changes the filters
        from fooof import FOOOF

    is_same = []
    for power in spectra:
        theirs, ours = FOOOF(*SETTINGS, verbose=False), fit_peak_model(frequency, power, *SETTINGS)
        theirs.set_check_modes(check_freqs=False)
        theirs.fit(frequency, 10**power)
        assert [ours.offset, ours.exponent] == pytest.approx(theirs.aperiodic_params_, abs=0.02)
        assert len(ours.peaks) == theirs.n_peaks_
        is_there = theirs.gaussian_params_[:, 1] > 0.01  # a peak of no height has no place
        is_same.append(
            np.allclose([ours.offset, ours.exponent], theirs.aperiodic_params_, 0, 1e-4)
            and np.allclose(ours.peaks[is_there], theirs.peak_params_[is_there], 0, 0.02)
        )
    # About one spectrum in 200 has two fits that are as good, and the searches may part.
    assert is_same.count(False) <= 1


def test_it_equals_fooof_on_simulated_spectra(rng):
    assert_as_fooof(FREQUENCY, [noisy_spectrum(rng) for _ in range(40)])


def test_it_equals_fooof_across_a_gap(rng):
    kept = np.abs(FREQUENCY - 25) > 2
    assert_as_fooof(FREQUENCY[kept], [noisy_spectrum(rng)[kept] for _ in range(15)])


def test_it_equals_fooof_on_real_spectra(real_data):
    raw = mne.io.read_raw(real_data / "eegmmidb/S002R02.edf", verbose="error")
    spectrum = raw.compute_psd(fmin=2, fmax=40, n_fft=320, verbose="error")
    assert_as_fooof(spectrum.freqs, np.log10(spectrum.get_data()[::2]))


@given(st.integers(0, 1000), st.floats(-20, 20), st.floats(-1, 1))
def test_another_background_leaves_the_peaks(seed, level, tilt):
    power = noisy_spectrum(np.random.default_rng(seed))
    first = fit_peak_model(FREQUENCY, power, *SETTINGS)
    second = fit_peak_model(FREQUENCY, power + level - tilt * np.log10(FREQUENCY), *SETTINGS)
    assert second.exponent == pytest.approx(first.exponent + tilt, abs=1e-4)
    assert second.above == pytest.approx(first.above, abs=1e-3)


def test_a_pure_power_law_has_no_peaks():
    fit = fit_peak_model(FREQUENCY, 1 - 2 * np.log10(FREQUENCY), *SETTINGS)
    assert (fit.offset, fit.exponent, len(fit.peaks)) == pytest.approx((1, 2, 0))


def test_a_spectrum_with_an_empty_frequency_is_not_fitted():
    assert fit_peak_model(FREQUENCY, np.where(FREQUENCY == 9, -np.inf, 0), *SETTINGS) is None


@given(st.integers(0, 1000))
def test_the_search_ends_at_the_least_within_the_bounds(seed):
    rng = np.random.default_rng(seed)
    design, wanted = rng.standard_normal((30, 6)), 5 * rng.standard_normal(30)
    least, most = -rng.uniform(0, 1, 6), np.append(rng.uniform(0, 1, 5), np.inf)
    found = bounded_fit(lambda x: (design @ x - wanted, design.T), least, least, most)
    theirs = least_squares(lambda x: design @ x - wanted, least / 2, bounds=(least, most))
    assert found == pytest.approx(theirs.x, abs=1e-3)
