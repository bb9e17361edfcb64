"""Kernels, the autocovariance and the fast solve, against their definitions."""

from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import toeplitz
from scipy.signal import butter, hilbert, sosfilt

from eigenrhythm.methods.gp.amplitude import analytic
from eigenrhythm.methods.gp.autocovariance import Expectation, measure
from eigenrhythm.methods.gp.highpass import CAUSAL, ZERO_PHASE, HighPass
from eigenrhythm.methods.gp.kernels import Kernel
from eigenrhythm.methods.gp.posterior import Posterior
from eigenrhythm.stages.inputs.in_memory import as_signal
from tests.methods.gp import plain
from tests.methods.gp.plain import KERNELS, VARIANCES

HEAVILY_DAMPED = Kernel("oscillator", 0.03, 9.0)  # where the sine's factor matters most
CRITICAL = Kernel("second_order", 0.05, rise_time=0.05)


def diagonal_means(matrix):
    return np.array([matrix.diagonal(lag).mean() for lag in range(len(matrix))])


@pytest.mark.slow
@pytest.mark.parametrize("kernel", [*KERNELS[:3], HEAVILY_DAMPED, CRITICAL], ids=str)
def test_a_kernel_is_the_autocovariance_of_its_equation(kernel, rng):
    series = plain.integrate(rng, plain.equation_of(kernel), 120, (8, 120_000))
    found = [(series[:, lag:] * series[:, : 120_000 - lag]).mean() for lag in range(60)]
    np.testing.assert_allclose(found, kernel(np.arange(60) / 120), atol=0.015)


@pytest.mark.parametrize("kernel", [*KERNELS, HEAVILY_DAMPED, CRITICAL], ids=str)
def test_a_kernel_is_a_covariance_at_any_lag(kernel):
    assert np.linalg.eigvalsh(toeplitz(kernel(np.arange(200) / 120))).min() > -1e-10
    assert kernel(np.array([0, 1e6])) == pytest.approx([1, 0])


def test_the_residual_is_a_squared_exponential():
    assert Kernel("residual", 0.01)(np.array([0.01, 0.02])) == pytest.approx(np.exp([-0.5, -2]))


@pytest.mark.parametrize("kept", [5, 2])
def test_the_measured_autocovariance_is_the_time_by_time_matrix(kept, rng):
    data = np.arange(1, 6)[:, None] * rng.standard_normal((7, 5, 31)).cumsum(axis=2)
    centred = data - data.mean(axis=2, keepdims=True)
    axes = np.linalg.svd(np.hstack(list(centred)))[0][:, :kept]
    matrix = sum(each.T @ each for each in axes.T @ centred) / (7 * 5)
    found = measure([as_signal(data, 100)], 31, kept)
    np.testing.assert_allclose(found.autocovariance, diagonal_means(matrix), atol=1e-9)


@pytest.mark.parametrize("highpass", [None, 2.0])
def test_the_expectation_is_of_filtered_and_demeaned_epochs(highpass):
    n, kernel = 50, Kernel("first_order", 0.3)
    taps = mne.filter.create_filter(None, 60, highpass, None, verbose="error") if highpass else [1]
    steps = np.array([np.convolve(row, taps) for row in np.eye(n) - 1 / n])
    matrix = steps @ toeplitz(kernel(np.arange(steps.shape[1]) / 60)) @ steps.T
    np.testing.assert_allclose(
        Expectation(n, 60, highpass)(kernel), diagonal_means(matrix), atol=1e-12
    )


@pytest.mark.parametrize(("design", "passes"), [(CAUSAL, 1), (ZERO_PHASE, 2)])
def test_the_expectation_under_a_butterworth_filter_is_that_of_its_response(design, passes):
    n, kernel = 60, Kernel("first_order", 0.3)
    sections = np.vstack([butter(2, 2, "highpass", fs=60, output="sos")] * passes)
    steps = sosfilt(sections, np.pad(np.eye(n) - 1 / n, ((0, 0), (0, 300))))
    matrix = steps @ toeplitz(kernel(np.arange(steps.shape[1]) / 60)) @ steps.T
    expect = Expectation(n, 60, None, HighPass(design, 2, 1 / 3))
    np.testing.assert_allclose(expect(kernel), diagonal_means(matrix), atol=2e-3)


SMOOTH = [replace(KERNELS[0], decay_time=20.0), *KERNELS[1:3], Kernel("residual", 0.02)]


@pytest.mark.slow
@pytest.mark.parametrize("n", [1, 2, 97, 700, 1601, 3000])
@pytest.mark.parametrize(
    ("kernels", "variances", "sfreq"),
    [
        (KERNELS, VARIANCES, 120),
        (SMOOTH, np.array([1, 1, 0, 1.0]), 1000),  # as ill-conditioned as a fit can be
        (SMOOTH, np.array([0.01, 0, 1, 0]), 120),  # distant samples count
    ],
    ids=["usual", "smooth", "narrow"],
)
def test_the_fast_solve_equals_dense_cholesky(kernels, variances, sfreq, n, rng):
    data = 5 + plain.planted(rng, (3, 3000)).sum(axis=0)[:, :n]
    fast = Posterior(kernels, variances, sfreq).of_segment(data)
    slow = plain.dense_posterior(kernels, variances, sfreq, data)
    np.testing.assert_allclose(fast, slow, rtol=0, atol=1e-6)
    np.testing.assert_allclose(slow.sum(axis=0), data, rtol=0, atol=1e-6)


@given(st.floats(0.03, 2), st.floats(0.01, 1), st.integers(5000, 40_000))
def test_the_filter_for_long_segments_equals_the_whole_solve(decay, variance, n):
    kernels = [replace(KERNELS[0], decay_time=decay), *KERNELS[1:]]
    posterior = Posterior(kernels, np.r_[variance, VARIANCES[1:]], 120)
    data = np.random.default_rng(n).standard_normal((2, n))
    data -= data.mean(axis=1, keepdims=True)
    assert n < 20_000 or posterior._filters_within(n) is not None
    np.testing.assert_allclose(posterior.of_segment(data)[:-1], posterior._solved(data), atol=1e-7)


def test_the_analytic_signal_is_the_padded_hilbert_transform(rng):
    data = rng.standard_normal((2, 300))
    expected = hilbert(data - data.mean(axis=1, keepdims=True), 600)[:, :300]
    np.testing.assert_allclose(analytic(data), expected, atol=1e-12)
