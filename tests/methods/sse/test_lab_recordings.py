"""Recordings as labs keep them: filtered, with mains and drifts, short, or of children."""

import mne
import numpy as np
import pytest
from scipy import signal as scipy_signal

import eigenrhythm
from eigenrhythm import SSE, EigenrhythmWarning
from eigenrhythm.methods.sse import surrogates
from eigenrhythm.methods.sse.nuisance import nuisance_sources
from eigenrhythm.methods.sse.null import permutation_null
from eigenrhythm.methods.sse.workflow.tables import phenotype_row
from eigenrhythm.stages.simulate.signals import oscillator, pink_noise
from tests import plain
from tests.helpers import cut, rhythm_in_noise

RNG, TIME = np.random.default_rng(4), np.arange(7200) / 120
DATA = rhythm_in_noise(RNG, m=8) + 0.5 * RNG.standard_normal((8, 7200))


def fit(data, sfreq=120, **settings):
    return SSE(**{"n_permutations": 39, "alpha": 0.05, **settings}).fit(data, sfreq)


def tone(frequency, size):
    return size * np.outer(np.linspace(1.5, 0.5, 8), np.sin(2 * np.pi * frequency * TIME + 1))


@pytest.fixture(scope="module")
def clean():
    return fit(DATA)


@pytest.mark.filterwarnings("ignore:The model is unstable")
@pytest.mark.parametrize(
    "nuisance",
    [
        tone(50, 2),
        tone(59.9, 2),
        tone(50, 2) + tone(100, 1),
        tone(0.2, 5),
        0.2 * RNG.standard_normal((8, 7200)).cumsum(axis=1),
    ],
    ids=["50 Hz", "60 Hz", "a folded harmonic", "a slow wave", "a random walk"],
)
def test_what_cannot_be_a_finding_does_not_set_the_threshold(clean, nuisance):
    sse = fit(DATA + nuisance)
    assert sse.modes_["frequency"][sse.modes_["significant"]].values == pytest.approx([10], abs=0.3)
    assert sse.threshold_ < 1.3 * clean.threshold_


@pytest.mark.filterwarnings("ignore:The model is unstable")
@pytest.mark.parametrize(
    "nuisance",
    [tone(50, 1), tone(49.9, 0.2), tone(0.2, 5) + tone(50, 1)[::-1]],
    ids=["a line", "a faint line", "a line and a drift"],
)
def test_the_side_poles_of_a_line_or_drift_are_no_findings(rng, nuisance):
    fits = [fit(pink_noise(rng, 120, (8, 7200)) + nuisance) for _ in range(8)]
    assert sum(each.modes_["significant"].any().item() for each in fits) <= 2


@pytest.mark.filterwarnings("ignore:The model is unstable")
@pytest.mark.parametrize("nuisance", [tone(50, 1), tone(50, 0.2), tone(0.2, 5)])
def test_a_rhythm_with_the_pattern_of_a_line_or_drift_is_still_found(rng, nuisance):
    rhythm = np.outer(np.linspace(1.5, 0.5, 8), oscillator(rng, 10, 0.4, 120, (7200,)))
    modes = fit(pink_noise(rng, 120, (8, 7200)) + 0.5 * rhythm + nuisance).modes_
    assert modes["frequency"][modes["significant"]].values == pytest.approx([10], abs=0.4)


def test_one_jump_is_not_taken_for_a_drift():
    jump = np.outer(np.linspace(1.5, 0.5, 8), 100 * (TIME > 59))
    assert nuisance_sources(cut(DATA + jump, 240), 120, [50], 8).size == 0
    assert nuisance_sources(cut(DATA + tone(0.2, 5), 240), 120, [50], 8).shape == (30, 1, 240)


@pytest.mark.parametrize("size", [0, 1])
def test_a_line_joins_the_surrogates_alone_whatever_the_channels_units_and_order(size):
    data = DATA + tone(50, size)
    first, second = (
        nuisance_sources(cut(each, 240), 120, [50], 8)
        for each in (data, -data[::-1] * np.logspace(-13, -5, 8)[:, None])
    )
    assert first.shape == (30, size, 240)
    np.testing.assert_allclose(np.abs(first), np.abs(second), atol=1e-8)
    for source in first.transpose(1, 0, 2):
        assert abs(np.corrcoef(source.ravel(), tone(50, 1)[0])[0, 1]) > 0.7


def test_the_fast_null_with_an_unshuffled_signal_equals_plain_least_squares():
    epochs, line = cut(DATA, 240), cut(DATA[-1:] + tone(50, 1)[:1], 240)
    settings = {"sfreq": 120, "rank": 8, "order": 12, "band": (2, 40), "n_permutations": 5}
    null, precision = permutation_null(epochs, seed=0, unshuffled=line, **settings)
    assert precision != "exact"
    pool = surrogates.pool_segments(epochs)
    for fast, seed in zip(null, np.random.SeedSequence(0).spawn(5), strict=True):
        dealt, drawn = surrogates.deal(seed, pool, 30, 7), surrogates.redraw(seed, 30)
        surrogate = np.hstack([pool[dealt], line[drawn % 30]])
        assert fast == pytest.approx(plain.largest_damping_time(surrogate, 12, 120, (2, 40)), 1e-3)


def test_a_line_that_the_header_denies_is_not_tested(clean):
    info = mne.create_info(8, 120, "mag")
    info["line_freq"] = 60
    sse = fit(mne.io.RawArray(1e-13 * (DATA + tone(50, 2)), info, verbose="error"), None)
    assert sse.modes_["flag"][0] == "line_noise"
    assert sse.modes_["p_value"][0].isnull()
    assert sse.threshold_ < 1.3 * clean.threshold_


def test_the_null_skips_the_gaps_as_plain_least_squares_does(rng):
    epochs = cut(
        rhythm_in_noise(rng, m=16, seconds=40) + oscillator(rng, 20, 3, 120, (16, 4800)), 240
    )
    shared = {"sfreq": 120, "rank": 16, "order": 12, "n_permutations": 8, "seed": 1}
    fast, _ = permutation_null(epochs, band=(2, 40), gaps=((19, 21),), **shared)
    pool = surrogates.pool_segments(epochs)
    dealt = (pool[surrogates.deal(s, pool, 20, 16)] for s in np.random.SeedSequence(1).spawn(8))
    slow = [
        max(plain.largest_damping_time(x, 12, 120, b) for b in ((2, 19), (21, 40))) for x in dealt
    ]
    np.testing.assert_allclose(fast, slow, rtol=1e-3)


def test_a_band_from_zero_tests_slow_poles_too(rng):
    slow = scipy_signal.lfilter([1], [1, -0.98], rng.standard_normal(7200))
    data = np.outer(np.linspace(0, 0.2, 8), slow) + rng.standard_normal((8, 7200))
    assert fit(data).modes_["p_value"][0].isnull()
    assert fit(data, band=(0, 60)).modes_["significant"][0]


def test_low_passed_data_keep_their_rhythm(clean):
    filtered = mne.filter.filter_data(DATA, 120, None, 30, verbose="error")
    with pytest.warns(EigenrhythmWarning, match="fitted at 60 Hz with order 6"):
        sse = fit(filtered)
    before, after = phenotype_row(clean), phenotype_row(sse)
    for name in ("alpha_n_modes", "alpha_damping_time_s", "alpha_power"):
        assert after[name] == pytest.approx(before[name], rel=0.15)
    assert sse.threshold_ < 1.3 * clean.threshold_


@pytest.mark.parametrize(("size", "damping_time"), [(3, 0.4), (20, 1.0)])
def test_strong_rhythms_in_every_channel_are_found(rng, size, damping_time):
    rhythms = [
        oscillator(rng, 10, damping_time, 120, (7200,)),
        oscillator(rng, 21, 0.2, 120, (7200,)),
    ]
    patterns = np.column_stack([np.linspace(0.3, 1, 8), np.resize([1, -0.7], 8)])
    row = phenotype_row(fit(size * patterns @ rhythms + pink_noise(rng, 120, (8, 7200))))
    assert [row[f"{band}_n_modes"] for band in ("theta", "alpha", "beta")] == [0, 1, 1]


def test_channels_that_all_ring_alike_have_no_count(rng):
    row = phenotype_row(fit(oscillator(rng, 10, 0.4, 120, (8, 7200))))
    assert np.isnan(row["alpha_n_modes"])
    assert row["beta_n_modes"] == 0


@pytest.mark.parametrize("size", [1, 0.4])
def test_the_damping_phenotype_does_not_follow_amplitude(rng, size):
    rhythm = np.outer([1, 0.8, 0.6, 0.3, 0, 0, 0, 0], oscillator(rng, 10, 0.4, 120, (28_800,)))
    row = phenotype_row(fit(size * rhythm + pink_noise(rng, 120, (8, 28_800)), n_permutations=19))
    assert row["alpha_damping_time_s"] == pytest.approx(0.4, rel=0.25)


def test_coherence_does_not_depend_on_the_length(rng):
    """The coupling changes its sign every minute, which one model of all the data would cancel."""
    data = rng.standard_normal((4, 14_400))
    data[1] += np.repeat([1, -1], 7200) * data[0]
    whole, minute = (
        fit(part, n_permutations=1, alpha=0.5).model_["band_coherence"].sel(band="beta").values
        for part in (data, data[:, :7200])
    )
    assert [whole[0, 1], minute[0, 1]] == pytest.approx([0.5, 0.5], abs=0.05)
    assert whole[2:, :2].mean() == pytest.approx(minute[2:, :2].mean(), rel=0.35)


def test_power_does_not_depend_on_the_length(rng):
    data = pink_noise(rng, 120, (38, 14_400)) + rng.standard_normal((38, 14_400))
    whole, *halves = (
        phenotype_row(fit(part, n_permutations=1, alpha=0.5))
        for part in (data, *np.split(data, 2, axis=1))
    )
    for name in ("theta_power", "alpha_power", "beta_power"):
        assert np.mean([half[name] for half in halves]) == pytest.approx(whole[name], rel=0.01)


def test_an_infants_alpha_is_found_once_the_band_is_moved(rng, tmp_path):
    data = rhythm_in_noise(rng, m=8, frequency=5.3) + 0.5 * rng.standard_normal((8, 7200))
    assert np.isnan(fit(data).iaf_)
    fit(data, bands={"alpha": (4, 8), "gamma": (30, 45)}).save(tmp_path / "fit.nc")
    row = phenotype_row(eigenrhythm.load(tmp_path / "fit.nc"))
    assert [row["iaf_hz"], row["iaf_power_weighted_hz"]] == pytest.approx([5.3, 5.3], abs=0.25)
    assert (row["alpha_n_modes"], row["delta_n_modes"]) == (1, 0)
    assert row["alpha_power"] > 5 * row["gamma_power"] > 0
