import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eigenrhythm
from eigenrhythm import EigenrhythmError, EigenrhythmWarning, Spectrum
from tests.methods.spectrum import planted

WELCH = {"n_fft": 500, "n_overlap": 250, "window": "hann", "verbose": "error"}


def test_spectra_equal_mnes_welch_estimate(rng):
    data = planted.with_alpha(rng, 1.5, seconds=31) + 7
    theirs, frequency = mne.time_frequency.psd_array_welch(data, 250, **WELCH)
    ours = Spectrum().fit(data, 250).spectra_
    np.testing.assert_allclose(ours["frequency"], frequency)
    np.testing.assert_allclose(ours["power"], theirs, rtol=1e-9)


def test_no_window_crosses_a_bad_span(rng):
    data = 1e-5 * planted.with_alpha(rng, 1.0, seconds=41)
    data[:, 5000:] += 1.0
    raw = mne.io.RawArray(data, mne.create_info(3, 250, "eeg"), verbose="error")
    raw.annotations.append(20, 1, "BAD_jump")
    parts = np.array([data[:, :5000], data[:, 5250:]])
    theirs = mne.time_frequency.psd_array_welch(parts, 250, **WELCH)[0].mean(axis=0)
    np.testing.assert_allclose(Spectrum().fit(raw).spectra_["power"], theirs, rtol=1e-6)


@pytest.mark.filterwarnings("ignore::eigenrhythm.EigenrhythmWarning")
@pytest.mark.parametrize("harm", planted.HARMS)
def test_the_exponent_outlasts_mains_and_filters(rng, harm):
    data = planted.HARMS[harm](planted.with_alpha(rng, 1.4))
    assert Spectrum(fit_range=(2, 70)).fit(data, 250).exponent_ == pytest.approx(1.4, abs=0.1)


@pytest.mark.parametrize(("exponent", "knee", "alpha"), [(2, 5, 0), (2, 10, 0), (2.5, 7, 0.03)])
def test_a_knee_is_found_and_is_no_rhythm(rng, exponent, knee, alpha):
    data = planted.with_knee(rng, exponent, knee) + planted.bump(rng, 10, alpha, 120, m=4)
    fit = Spectrum().fit(data, 120)
    assert (fit.exponent_, fit.knee_) == pytest.approx((exponent, knee), rel=0.15)
    whole = fit.summary_["alpha_power"].item()
    assert fit.summary_["alpha_periodic_power"] == pytest.approx(alpha, abs=0.07 * whole)
    assert Spectrum(knee=False).fit(data, 120).exponent_ < exponent - 0.4


def test_broad_peaks_are_no_knee_and_a_needless_one_does_no_harm(rng):
    data = planted.with_alpha(rng, 1.5) + planted.bump(rng, 20, 0.2, sd=3)
    assert np.isnan(Spectrum().fit(data, 250).knee_)
    assert Spectrum(knee=True).fit(data, 250).exponent_ == pytest.approx(1.5, abs=0.1)


def test_band_powers_are_those_that_were_planted(rng):
    data = planted.power_law(rng, 1.0, seconds=300) + planted.bump(rng, 10, 2.0, seconds=300)
    found, background = Spectrum().fit(data, 250).summary_, np.log(13 / 7)
    assert found["alpha_power"] == pytest.approx(2 + background, rel=0.05)
    assert found["alpha_periodic_power"] == pytest.approx(2, rel=0.07)
    assert abs(found["beta_periodic_power"]) < 0.1 * found["beta_power"]
    shares = [found[f"{band}_relative_power"] for band in ("delta", "theta", "alpha", "beta")]
    assert sum(shares) == pytest.approx(1)
    assert found["offset"] == pytest.approx(0, abs=0.07)


@pytest.mark.parametrize(("centre", "bands"), [(7.2, None), (11.3, None), (5.6, {"alpha": (5, 9)})])
def test_the_peak_follows_the_rhythm(rng, centre, bands):
    fit = Spectrum(bands=bands).fit(planted.with_alpha(rng, 1.2, centre), 250)
    assert (fit.peak_, fit.centre_of_gravity_) == pytest.approx((centre, centre), abs=0.25)


@pytest.mark.parametrize("exponent", [0, 1, 2.5])
def test_a_background_alone_has_no_peak(rng, exponent):
    fit = Spectrum().fit(planted.power_law(rng, exponent), 250)
    assert np.isnan([fit.peak_, fit.centre_of_gravity_, fit.summary_["peak_height_db"]]).all()


@given(st.sampled_from([1e-15, 1e-6, -3.0, 1e4]), st.permutations(range(3)))
def test_unit_sign_and_channel_order_do_not_matter(unit, order):
    data = planted.with_alpha(np.random.default_rng(0), 1.3, seconds=40)
    first, second = Spectrum().fit(data, 250), Spectrum().fit(unit * data[order], 250)
    assert second.peak_ == pytest.approx(first.peak_)
    np.testing.assert_allclose(second.maps_["exponent"], first.maps_["exponent"][order], atol=1e-3)
    powers = second.maps_["alpha_power"] / unit**2, first.maps_["alpha_power"][order]
    np.testing.assert_allclose(*powers)


@pytest.mark.parametrize("low", [8, None])
def test_a_narrow_pass_band_leaves_the_exponent_empty(rng, low):
    raw = planted.resting_eeg(rng, 3.0).filter(low, 13, verbose="error")
    with pytest.warns(EigenrhythmWarning) as said:
        fit = Spectrum().fit(raw)
    assert any("to tell a slope from a peak" in str(each.message) for each in said)
    assert np.isnan(fit.exponent_)
    assert fit.fit_range_ is None


@pytest.mark.parametrize(
    ("settings", "seconds", "cause"),
    [
        ({}, 3, "Shorten window_duration"),
        ({"fit_range": (8, 12)}, 30, "too narrow"),
        ({"window_duration": "2"}, 30, "must be in seconds"),
        ({"max_n_peaks": 0}, 30, "at least 1"),
        ({"knee": 5}, 30, "true or false"),
    ],
)
def test_what_cannot_be_measured_is_refused(rng, settings, seconds, cause):
    with pytest.raises(EigenrhythmError, match=cause):
        Spectrum(**settings).fit(planted.power_law(rng, 1, seconds=seconds), 250)


def test_a_saved_fit_comes_back_whole(rng, tmp_path):
    fit = Spectrum(window_duration=4, bands={"gamma": (30, 40)}).fit(planted.resting_eeg(rng, 3.0))
    fit.save(tmp_path / "fit.nc")
    loaded = eigenrhythm.load(tmp_path / "fit.nc")
    for name in ("spectra_", "maps_", "summary_", "peaks_"):
        assert getattr(loaded, name).equals(getattr(fit, name))
    assert (loaded.window_duration, loaded.fit_range_) == (4, fit.fit_range_)
