"""From one recording's sensors to its source power."""

from dataclasses import replace

import mne
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import welch

from eigenrhythm import EigenrhythmError, EigenrhythmWarning, PowerNMF
from eigenrhythm.methods.nmf import alpha, power, projection
from eigenrhythm.methods.nmf.fluctuations import spectral_slope
from eigenrhythm.stages.inputs.in_memory import as_signal
from eigenrhythm.stages.simulate import meg
from eigenrhythm.stages.simulate.signals import oscillator, pink_noise
from eigenrhythm.stages.sources.harmony import Harmony, power_law_prior, sensor_space
from eigenrhythm.stages.sources.surface import build_surface
from tests.added_rhythms import head_with
from tests.simulated import eeg

SFREQ, CHANNELS = 60, 32


@pytest.fixture(scope="module")
def toy():
    """A random gain, with rhythms of 9 and 11 Hz at sources 5 and 70; two segments."""
    rng, surface = np.random.default_rng(2), build_surface(40)
    gain = rng.standard_normal((CHANNELS, 80, 3))
    data = 0.3 * pink_noise(rng, SFREQ, (CHANNELS, 3700))
    for source, frequency in ((5, 9), (70, 11)):
        data += np.outer(gain[:, source, 0], oscillator(rng, frequency, 1.0, SFREQ, (3700,)))
    signal = as_signal([data[:, :1730], data[:, 1730:]], SFREQ)
    return replace(signal, onsets=np.array([0.0, 100.0])), gain, surface


def found(signal, gain, surface, **settings):
    chosen = PowerNMF(**{"regularization": 1e-3} | settings).get_params()
    return power.source_power(signal, lambda: gain, surface, chosen)


def time_courses(signal, gain, surface, centre):
    """Sources x 3 x samples, for each segment."""
    space = sensor_space(signal)
    inverse = Harmony(np.tensordot(space, gain, 1), surface.sphere, power_law_prior())
    weights = inverse.operator(1e-3) @ space
    return [projection.bandpass(weights @ part, SFREQ, centre, 3) for part in signal.segments()]


def in_epochs(segments):
    return np.array(
        [s[..., t : t + 120] for s in segments for t in range(0, s.shape[-1] - 119, 120)]
    )


def test_power_and_frequency_equal_those_of_vertex_time_courses(toy):
    result = found(*toy)
    centre = result["alpha_frequency"].item()
    epochs = in_epochs(time_courses(*toy, centre))
    plain = (epochs**2).sum(axis=2).mean(axis=2)
    np.testing.assert_allclose(result["power"].values.reshape(30, 80), plain, rtol=1e-5)
    np.testing.assert_allclose(
        result["power_density"].values.ravel(), plain.sum(0) / plain.sum(), 1e-5
    )
    frequencies, spectra = welch(epochs, SFREQ, nperseg=120)
    weights = spectra.sum(axis=(0, 2)) * (np.abs(frequencies - centre) <= 3)
    mean, relative = weights @ frequencies / weights.sum(axis=1), result["relative_frequency"]
    np.testing.assert_allclose(relative.values.ravel(), mean - mean.mean(), atol=1e-4)
    assert relative.values.ravel()[70] - relative.values.ravel()[5] == pytest.approx(2, abs=0.3)
    assert result["onset"].values[[0, 13, 14, 29]].tolist() == [0, 26, 100, 130]


def test_theta_pulls_only_the_papers_centre(toy, rng):
    signal = head_with(rng, ("POz", 12, 1), ("Fz", 7, 2))
    gain = rng.standard_normal((19, 80, 3))
    with pytest.warns(EigenrhythmWarning, match="coarse"):
        peak, mean = (found(signal, gain, toy[2], centre=each) for each in ("peak", "mean"))
    assert peak["alpha_frequency"].item() == pytest.approx(12, abs=0.2)
    assert mean["alpha_frequency"].item() < 9


def test_the_papers_measure_equals_its_definition(toy):
    result = found(*toy, power="bandpassed_norm")
    centre = result["alpha_frequency"].item()
    norms = [np.linalg.norm(each, axis=1) for each in time_courses(*toy, centre)]
    plain = in_epochs([projection.bandpass(each, SFREQ, 2 * centre, 6) for each in norms]) ** 2
    np.testing.assert_allclose(
        result["power"].values.reshape(30, 80), plain.mean(axis=2), rtol=1e-5
    )


def test_single_precision_survives_a_huge_artefact_that_the_inverse_cancels(rng):
    artefact = rng.standard_normal(70)
    operator = rng.standard_normal((300, 3, 70))
    operator -= (operator @ artefact)[..., None] * artefact / (artefact @ artefact)
    epochs = rng.standard_normal((5, 70, 50)) + 1e3 * artefact[:, None] * rng.normal(
        size=(5, 1, 50)
    )
    plain = (np.einsum("soc,ect->esot", operator, epochs) ** 2).sum(axis=2).mean(axis=2)
    fast = projection.vertex_power(operator, epochs @ epochs.swapaxes(1, 2) / 50)
    np.testing.assert_allclose(fast, plain, rtol=1e-5)


@given(st.integers(-14, 6), st.sampled_from([-1, 1]), st.permutations(range(CHANNELS)))
def test_unit_sign_and_channel_order_do_not_matter(toy, exponent, sign, order):
    signal, gain, surface = toy
    changed = replace(signal, data=sign * 10.0**exponent * signal.data[order])
    first = found(*toy, regularization=None)
    second = found(changed, 10.0**exponent * gain[order], surface, regularization=None)
    xr.testing.assert_allclose(first, second, rtol=1e-4, atol=1e-4)


def test_no_filter_crosses_a_gap(toy):
    signal = toy[0]
    silenced = replace(signal, data=signal.data * (np.arange(3700) < 1730))
    assert not projection.bandpassed(silenced, 10, 3).data[:, 1730:].any()


@pytest.mark.parametrize(("size", "frequency", "rate"), [(0, 10, 0), (0.5, 10, 1), (0.5, 20, 0)])
def test_a_peak_is_found_only_where_there_is_one(rng, size, frequency, rate):
    peaks = []
    for _ in range(40):
        data = pink_noise(rng, SFREQ, (8, 3600)) + size * oscillator(
            rng, frequency, 0.4, SFREQ, (3600,)
        )
        frequencies, coefficients = alpha.fourier(as_signal(data, SFREQ).epochs(120), SFREQ)
        peaks.append(alpha.has_peak(frequencies, (abs(coefficients) ** 2).mean(axis=1), [6, 13]))
    assert np.mean(peaks) == pytest.approx(rate, abs=0.05)


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (lambda f: f**-3 * (1 + 0.8 * np.exp(-((f - 11) ** 2) / 4)), True),
        (lambda f: 1 / (1 + (f / 8) ** 4), False),
        (lambda f: 1 / f / (1 + (f / 14) ** 16), False),
    ],
    ids=["shoulder", "knee", "low-pass"],
)
def test_a_shoulder_is_a_peak_and_a_bend_is_not(shape, expected, rng):
    frequencies = np.arange(121) / 2
    spectrum = shape(np.maximum(frequencies, 0.5))
    assert (np.diff(spectrum) <= 0).all()
    spectra = spectrum * rng.gamma(8, size=(90, 121))
    assert alpha.has_peak(frequencies, spectra, [6, 13]) == expected


@pytest.mark.parametrize("slope", [0, -0.5, -1])
def test_slopes_are_recovered_and_steps_between_segments_ignored(rng, slope):
    gain = np.maximum(np.arange(1025), 1) ** (slope / 2)
    series = np.fft.irfft(np.fft.rfft(rng.standard_normal((2000, 2048))) * gain)[:, :145].T
    counts = np.array([60, 5, 80])
    stepped = series + np.repeat([10, 500, 90], counts)[:, None]
    assert spectral_slope(stepped, counts).mean() == pytest.approx(slope, abs=0.04)
    assert np.isnan(spectral_slope(stepped, np.full(29, 5))).all()


def test_unusable_recordings_give_their_reason(toy, rng):
    signal, gain, surface = toy
    assert found(signal.first(15), None, surface).attrs["left_out"] == power.TOO_SHORT
    noise = replace(signal, data=pink_noise(rng, SFREQ, signal.data.shape))
    assert found(noise, None, surface).attrs["left_out"] == power.NO_PEAK
    with pytest.warns(EigenrhythmWarning, match="cuts into the alpha band"):
        found(replace(signal, highpass=8.0), gain, surface)
    with pytest.raises(EigenrhythmError, match="sampling rate above 62"):
        found(*toy, band=(20, 28))


@pytest.mark.slow
def test_the_estimator_places_eeg_sources_whatever_the_reference(rng, anatomy, monkeypatch):
    monkeypatch.setattr(
        "eigenrhythm.stages.sources.template.conductor_model", lambda _: anatomy.eeg_bem
    )
    places, info = np.array([[-0.024, -0.088, 0.01], [-0.044, -0.022, 0.05]]), eeg.cap()
    places = np.vstack([places, places * [-1, 1, 1]])
    fields = np.einsum("cpk,pk->cp", meg.lead_fields(info, places, anatomy), places)
    sources = oscillator(rng, 10, 0.5, 100, (4, 8000))
    data = (fields / fields.std(axis=0)) @ sources + 0.5 * pink_noise(rng, 100, (64, 8000))
    raw = mne.io.RawArray(1e-5 * data, info, verbose="error")
    other = raw.copy().set_eeg_reference(["Cz", "T7"], verbose="error")
    fit = PowerNMF(2).fit([raw, other, raw.get_data()], subjects=[1, 1, 1], info=info)
    shares = fit.recordings_["contribution"].values
    np.testing.assert_allclose(shares, shares[[0, 0, 0]], atol=1e-4)
    peaks = fit.generators_["peak"].values.reshape(-1, 3)
    assert np.linalg.norm(peaks[:, None] - places, axis=2).min(axis=0).max() < 0.025
    with pytest.raises(EigenrhythmError, match=r"Recording 0: Channel\(s\) Fp1.* no position"):
        PowerNMF().fit(raw.set_montage(None))
