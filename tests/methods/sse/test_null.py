import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from joblib import parallel_config
from scipy import signal as scipy_signal

from eigenrhythm import SSE, EigenrhythmWarning
from eigenrhythm.core.mvar import companion
from eigenrhythm.methods.sse import largest_pole, surrogates
from eigenrhythm.methods.sse.companion_power import companion_power
from eigenrhythm.methods.sse.null import p_values, threshold
from eigenrhythm.methods.sse.tested import Tested as Range
from eigenrhythm.stages.simulate.signals import oscillator
from tests import plain
from tests.helpers import cleaned, cut, null_error, rhythm_in_noise


@given(st.integers(1, 5), st.integers(1, 7), st.integers(0, 25))
def test_spectral_fit_equals_least_squares(m, order, extra):
    rng = np.random.default_rng(extra)
    pool = rng.standard_normal((200, 2 * order + 3 + extra)).cumsum(axis=1)
    slots = surrogates.deal(np.random.SeedSequence(1), pool, 40, m)
    fast = surrogates.SpectralFitter(pool, order, np.float64).fit(slots)
    np.testing.assert_allclose(fast, plain.coefficients(pool[slots], order), atol=1e-9)


@given(st.integers(1, 4), st.integers(1, 5), st.integers(1, 60))
def test_companion_power_equals_repeated_multiplication(m, order, power):
    weights = 0.3 * np.random.default_rng(power).standard_normal((m, m * order))
    expected = np.linalg.matrix_power(companion(weights), power)
    np.testing.assert_allclose(companion_power(weights, power), expected, rtol=1e-6, atol=1e-10)


def test_surrogates_use_each_segment_once_and_cross_channels(rng):
    epochs = cut(rng.standard_normal((5, 4000)) * [[1], [10], [100], [1e-3], [5]], 100)
    pool = surrogates.pool_segments(epochs)
    slots = surrogates.deal(np.random.SeedSequence(0), pool, 40, 5)
    assert sorted(slots.ravel()) == list(range(200))
    np.testing.assert_allclose(pool.reshape(5, -1).std(axis=1), 1)
    assert all(len(set(column // 40)) == 5 for column in slots.T)


@pytest.mark.slow
@pytest.mark.parametrize("band", [None, (2, 40), (7, 13), (13, 30), (10, 10.2), (0, 1), (50, 60)])
def test_fast_null_equals_plain_least_squares_with_all_poles(rng, band):
    error, precision = null_error(cut(rhythm_in_noise(rng, m=16, seconds=40), 240), band, 20)
    assert precision == "float32"
    assert error < 1e-3


@pytest.mark.parametrize("tested", [Range(120), Range(120, (2, 40), ((20, 30),))])
def test_the_search_converges_without_computing_all_poles(rng, monkeypatch, tested):
    models = [plain.coefficients(cut(rhythm_in_noise(rng, m=24), 240), 12) for _ in range(4)]
    poles = [plain.poles(model) for model in models]
    plan = largest_pole.plan_search(poles[0], tested)
    monkeypatch.delattr(largest_pole, "all_poles")
    for model, exact in zip(models, poles, strict=True):
        found = largest_pole.search(model.astype(np.float32), tested, plan)
        assert found == pytest.approx(largest_pole.largest_radius(exact, tested), rel=1e-5)


@pytest.mark.parametrize("band", [None, (2, 40), (0, 1), (20, 21)])
def test_the_audits_poles_are_those_of_double_precision(rng, band):
    model, tested = plain.coefficients(cut(rhythm_in_noise(rng, m=16), 240), 12), Range(120, band)
    found, exact = largest_pole.reference_poles(model, tested), plain.poles(model)
    radii = [largest_pole.largest_radius(poles, tested) for poles in (found, exact)]
    assert radii[0] == pytest.approx(radii[1], rel=1e-9)


@pytest.mark.parametrize(("m", "n_epochs"), [(5, 400), (31, 30)])
def test_the_spectral_fit_of_many_epochs_or_channels(rng, m, n_epochs):
    pool = rng.standard_normal((m * n_epochs, 37))
    slots = surrogates.deal(np.random.SeedSequence(1), pool, n_epochs, m)
    fast = surrogates.SpectralFitter(pool, 3, np.float32).fit(slots)
    np.testing.assert_allclose(fast, plain.coefficients(pool[slots], 3), atol=1e-5)


@pytest.mark.parametrize("radius", [0.3, 0.7, 0.99])
def test_a_badly_fitting_plan_costs_time_and_not_accuracy(rng, radius):
    model = plain.coefficients(cut(rhythm_in_noise(rng, m=12), 240), 12)
    plan, tested = largest_pole.SearchPlan(radius, 96, 4), Range(120, (19, 38))
    found = largest_pole.search(model.astype(np.float32), tested, plan)
    assert found == pytest.approx(largest_pole.largest_radius(plain.poles(model), tested), rel=1e-5)


@pytest.mark.parametrize(("steepness", "expected"), [(2, "float64"), (12, "exact")])
def test_an_emptied_spectrum_gets_more_precision(rng, steepness, expected):
    lowpass = scipy_signal.butter(steepness, 20, fs=120, output="sos")
    data = scipy_signal.sosfilt(lowpass, rhythm_in_noise(rng, m=8))
    error, precision = null_error(cut(data, 240), None, 8)
    assert precision == expected
    assert error < 1e-3


def test_strong_line_noise_outside_the_band_does_not_hide_the_largest_pole(rng):
    data = rhythm_in_noise(rng, m=16) + 5 * oscillator(rng, 50, 5.0, 120, (16, 7200))
    assert null_error(cut(data, 240), (2, 40), 12)[0] < 1e-3


@pytest.mark.parametrize("band", [None, (2, 40)])
@pytest.mark.parametrize("name", ["eegmat/Subject01_1.edf", "eegmmidb/S002R02.edf"])
def test_fast_null_on_real_recordings(real_data, name, band):
    signal = cleaned(real_data / name).signal
    assert null_error(cut(signal.data, 240), band, 6, signal.rank)[0] < 1e-3


def test_the_null_does_not_depend_on_the_number_of_processes(rng):
    data = rhythm_in_noise(rng, m=10)
    one, three, other_seed = (
        SSE(n_permutations=100, n_jobs=jobs, random_state=seed).fit(data, 120).null_.values
        for jobs, seed in ((1, 4), (3, 4), (1, 5))
    )
    np.testing.assert_array_equal(one, three)
    assert not np.isin(other_seed, one).all()


def test_the_null_is_the_same_on_threads(rng):
    data = rhythm_in_noise(rng, m=16)
    alone = SSE(n_permutations=400).fit(data, 120).null_
    with parallel_config("threading"):
        np.testing.assert_array_equal(SSE(n_permutations=400, n_jobs=4).fit(data, 120).null_, alone)


@given(st.integers(99, 400), st.sampled_from([0.01, 0.05, 0.1, 0.29]))
def test_p_values_and_threshold_follow_the_definition(count, alpha):
    rng = np.random.default_rng(count)
    null = rng.uniform(size=count)
    damping = np.concatenate([null, rng.uniform(0.5, 1.1, 200)])
    expected = (1 + (null >= damping[:, None]).sum(axis=1)) / (1 + count)
    np.testing.assert_array_equal(p_values(damping, null), expected)
    np.testing.assert_array_equal(damping > threshold(null, alpha), expected <= alpha)


@pytest.mark.parametrize(
    ("m", "duration", "cause"), [(1, 2.0, "one independent"), (3, 30.0, "1 epoch")]
)
def test_nothing_is_significant_where_shuffling_changes_nothing(rng, m, duration, cause):
    data = oscillator(rng, 10, 0.3, 120, (m, 3600))
    with pytest.warns(EigenrhythmWarning, match=cause):
        sse = SSE(order=2, n_permutations=99, epoch_duration=duration).fit(data, 120)
    assert (sse.modes_["p_value"] == 1).all()


def test_alike_channels_raise_few_false_alarms(rng):
    """Fitting across the joins of shuffled epochs would raise one nearly every time."""
    sse = SSE(order=4, n_permutations=19, alpha=0.05, epoch_duration=1.0)
    sets = (oscillator(rng, 10, 0.3, 100, (8, 3000)) for _ in range(40))
    assert sum(bool(sse.fit(data, 100).modes_["significant"].any()) for data in sets) <= 7
