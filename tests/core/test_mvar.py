import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal as scipy_signal
from statsmodels.stats.stattools import durbin_watson
from statsmodels.tsa.api import VAR

from eigenrhythm.core import diagnostics, spectra
from eigenrhythm.core.errors import DataError
from eigenrhythm.core.lagged import lagged_gram
from eigenrhythm.core.mvar import companion, damping_time, fit_mvar, pole_frequency
from eigenrhythm.stages.simulate.signals import oscillator
from tests import plain
from tests.helpers import cut, rhythm_in_noise


@given(st.integers(1, 5), st.integers(1, 4), st.integers(1, 6), st.integers(0, 20))
def test_lagged_products_equal_those_of_the_lag_matrix(n_epochs, m, order, extra):
    epochs = np.random.default_rng(0).standard_normal((n_epochs, m, 2 * order + extra))
    present, past = plain.design(epochs, order)
    both = np.hstack([past, present])
    np.testing.assert_allclose(lagged_gram(epochs, order), np.triu(both.T @ both), atol=1e-10)


@pytest.mark.parametrize(("m", "order", "length"), [(20, 12, 240), (41, 5, 11), (10, 20, 61)])
def test_lagged_products_by_transforms(rng, m, order, length):
    epochs = rng.standard_normal((24, m, length)).cumsum(axis=2)
    both = np.hstack(plain.design(epochs, order)[::-1])
    np.testing.assert_allclose(lagged_gram(epochs, order), np.triu(both.T @ both), atol=1e-8)


def test_fit_does_not_cross_epochs(rng):
    epochs = cut(rhythm_in_noise(rng), 50)[rng.permutation(144)]
    fitted = np.hstack(list(fit_mvar(epochs, 5, 120, 6).channel_coefficients))
    np.testing.assert_allclose(fitted, plain.coefficients(epochs, 5), atol=1e-10)


def test_fit_and_diagnostics_agree_with_statsmodels(rng):
    epochs = cut(rhythm_in_noise(rng, m=4) * [[1], [5], [0.1], [2]], 7200)
    model, var = fit_mvar(epochs, 6, 120, 4), VAR(epochs[0].T)
    reference = var.fit(6, trend="n")
    np.testing.assert_allclose(model.channel_coefficients, reference.coefs, atol=1e-9)
    np.testing.assert_allclose(model.channel_noise_cov, reference.sigma_u_mle, rtol=1e-9)
    errors = diagnostics.residuals(model, epochs)
    np.testing.assert_allclose(errors[0].T, reference.resid, atol=1e-9)
    np.testing.assert_allclose(
        diagnostics.durbin_watson(errors), durbin_watson(reference.resid), rtol=1e-3
    )
    explained = 1 - reference.resid.var(axis=0) / epochs[0].var(axis=1)
    np.testing.assert_allclose(diagnostics.variance_explained(errors, epochs), explained, atol=2e-3)
    radius = np.abs(np.linalg.eigvals(companion(model.coefficients))).max()
    assert radius == pytest.approx(1 / np.abs(reference.roots).min())
    aic, bic = diagnostics.information_criteria(model, epochs, 10)
    criteria = var.select_order(10, trend="n").ics
    np.testing.assert_allclose(aic, criteria["aic"], atol=1e-9)
    np.testing.assert_allclose(bic, criteria["bic"], atol=1e-9)


def test_fit_stays_accurate_where_a_filter_has_emptied_the_spectrum(rng):
    steep = scipy_signal.butter(8, 25, fs=120, output="sos")
    epochs = cut(scipy_signal.sosfilt(steep, rhythm_in_noise(rng, m=3)), 240)
    assert np.linalg.cond(plain.design(epochs, 20)[1]) ** 2 > 1e12
    ours = np.linalg.eigvals(companion(fit_mvar(epochs, 20, 120, 3).coefficients))
    assert plain.set_distance(ours, plain.poles(plain.coefficients(epochs, 20))) < 1e-6


def test_planted_pole_is_recovered_in_hertz_and_seconds(rng):
    model = fit_mvar(cut(oscillator(rng, 17.0, 0.25, 200, (1, 400_000)), 400), 2, 200, 1)
    poles = np.linalg.eigvals(companion(model.coefficients))
    np.testing.assert_allclose(pole_frequency(poles, 200), 17.0, atol=0.03)
    np.testing.assert_allclose(damping_time(np.abs(poles), 200), 0.25, rtol=0.05)


def test_spectra_agree_with_welch_in_size_and_phase(rng):
    data = rhythm_in_noise(rng, m=3, seconds=1500)
    data[1] = np.roll(data[1], 2)
    model = fit_mvar(cut(data, 1200), 30, 120, 3)
    frequencies = spectra.frequency_grid(120)
    total = np.trapezoid(spectra.power_spectra(model, frequencies), frequencies, axis=0)
    np.testing.assert_allclose(total, data.var(axis=1), rtol=0.02)
    cross, coherence = spectra.band_average(model, (7.0, 13.0))
    options = {"fs": 120, "nperseg": 1200}
    grid, welch = scipy_signal.csd(data[2], data[1], **options)  # the mean of conj(x2) * x1
    inside = (grid >= 7) & (grid < 13)
    assert cross[1, 2] == pytest.approx(welch[inside].mean(), rel=0.03)
    expected = scipy_signal.coherence(data[1], data[2], **options)[1][inside].mean()
    assert coherence[1, 2] == pytest.approx(expected, abs=0.02)


def test_band_past_nyquist_is_not_estimated(rng):
    model = fit_mvar(cut(rng.standard_normal((2, 2000)), 100), 2, 50, 2)
    assert np.isnan(spectra.band_average(model, (13.0, 30.0))[1]).all()


def test_short_data_are_refused_with_the_duration_needed(rng):
    with pytest.raises(DataError, match="needs at least 6 s"):
        fit_mvar(rng.standard_normal((2, 20, 240)), 12, 120, 20)


def test_noiseless_data_are_refused():
    time = np.arange(2400) / 120
    with pytest.raises(DataError, match="exactly predictable"):
        fit_mvar(cut(np.sin(2 * np.pi * np.outer([10, 7], time)), 240), 6, 120, 2)
