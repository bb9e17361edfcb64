import mne
import numpy as np
import pytest
from scipy.signal.windows import dpss

from eigenrhythm import EigenrhythmWarning
from eigenrhythm.core.mvar import MVAR
from eigenrhythm.core.spectra import cross_spectra
from eigenrhythm.methods.hmm import spectra, wilson
from eigenrhythm.stages.inputs.in_memory import as_signal
from tests.simulated.states import switching_mvar

# 0 drives 1, and 1 drives 2.
LAGS = np.array(
    [[[1.1, 0, 0], [0.4, 0.5, 0], [0, 0, -0.3]], [[-0.7, 0, 0], [0, -0.2, 0], [0, 0.5, 0.1]]]
)
FREQUENCIES = np.linspace(0, 50, 201)


def analytic_pdc():
    delays = np.exp(-2j * np.pi * np.outer(FREQUENCIES, [1, 2]) / 100)
    size = np.abs(np.eye(3) - np.einsum("fl,lij->fij", delays, LAGS))
    return size / np.linalg.norm(size, axis=1, keepdims=True)


def true_spectra(noise):
    return cross_spectra(MVAR(np.hstack(LAGS), noise, np.eye(3), np.eye(3), 100), FREQUENCIES)


def estimate(data, probability, method="multitaper"):
    signal = as_signal(data, 100)
    sums = spectra.state_sums(signal, probability, method, 2.0, 2)
    return spectra.described(sums, signal.ch_names, 100)


@pytest.mark.parametrize("noise", [np.eye(3), [[1, 0.5, 0], [0.5, 2, -0.3], [0, -0.3, 0.5]]])
def test_wilson_pdc_equals_the_analytic_one(noise):
    found = wilson.partial_directed_coherence(
        wilson.inverse_transfer(true_spectra(np.array(noise)))
    )
    np.testing.assert_allclose(found, analytic_pdc(), atol=1e-7)


@pytest.mark.parametrize("method", ["multitaper", "parametric"])
def test_each_state_gets_its_own_spectra(rng, method):
    """The known model alternates with white noise, every 20 s."""
    path = np.tile(np.arange(8000) // 2000 % 2, (20, 1))
    data = switching_mvar(rng, np.array([LAGS, 0 * LAGS]), path)
    found = estimate(data, np.eye(2)[path.ravel()], method)
    truth = true_spectra(np.eye(3))
    power = np.einsum("fii->fi", truth).real
    coherence = np.abs(truth) / np.sqrt(power[:, :, None] * power[:, None])
    assert np.abs(found["power"][0] / power - 1).mean() < 0.04
    assert np.abs(found["power"][1] * 50 - 1).mean() < 0.04
    assert np.abs(found["coherence"][0] - coherence).mean() < 0.02
    assert np.abs(found["pdc"][0] - analytic_pdc()).mean() < 0.02
    assert found["pdc"][0].sel(source="0", target="1").mean() > 0.3
    np.testing.assert_allclose(found["duration"], 800, rtol=0.02)


def test_the_multitaper_equals_the_papers_formula_and_mne(rng):
    data, share = rng.standard_normal((5, 2, 400)), rng.uniform(size=(5, 400))
    found = estimate(data, np.column_stack([share.ravel(), 1 - share.ravel()]))
    tapers = dpss(400, 4, 7)
    each = np.fft.rfft(np.einsum("et,rt,ect->erct", np.sqrt(share), tapers, data))
    plain = 2 / 100 * (np.abs(each) ** 2).sum(axis=(0, 1)) / (share @ tapers.T**2).sum()
    np.testing.assert_allclose(found["power"][0], plain.T, rtol=1e-10)
    theirs = mne.time_frequency.psd_array_multitaper(
        data, 100, bandwidth=2, normalization="full", remove_dc=False, verbose="error"
    )[0]
    ours = estimate(data, np.ones((2000, 1)))["power"][0]
    np.testing.assert_allclose(ours[1:-1], theirs.mean(axis=0).T[1:-1], rtol=0.03)


def test_no_window_crosses_a_segment_and_short_segments_count(rng):
    segments = [rng.standard_normal((1, n)) for n in (1, 2, 3, 30, 450, 1000)]
    found = [estimate(each, np.ones((1486, 1))) for each in (segments, segments[::-1])]
    np.testing.assert_allclose(found[0]["power"], found[1]["power"])
    assert found[0]["duration"].item() == pytest.approx(14.86)


def test_what_cannot_be_estimated_is_nan_and_said(rng):
    data, probability = rng.standard_normal((3, 3000)), np.tile([1.0, 0.0], (3000, 1))
    with pytest.warns(EigenrhythmWarning) as caught:
        found = estimate(data - data.mean(axis=0), probability)
    said = " ".join(str(each.message) for each in caught)
    assert "State 1 has too little data" in said
    assert "PDC is not defined" in said
    assert found["power"].notnull().all(["freq", "channel"]).values.tolist() == [True, False]
    assert found["pdc"].isnull().all()
    with pytest.warns(EigenrhythmWarning, match="left out above 100 channels"):
        many = estimate(rng.standard_normal((101, 3000)), probability[:, :1])
    assert "coherence" not in many
    assert many["power"].mean() == pytest.approx(1 / 50, rel=0.02)
