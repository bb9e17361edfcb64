from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal as scipy_signal

from eigenrhythm.core.passband import Passband, filter_start, measure_passband, with_measured_edges
from eigenrhythm.core.welch import Windows
from eigenrhythm.stages.inputs.in_memory import as_signal
from eigenrhythm.stages.simulate.signals import oscillator
from tests.helpers import rhythm_in_noise
from tests.methods.spectrum.planted import shaped

DATA = rhythm_in_noise(np.random.default_rng(3), seconds=40, sfreq=250)


def measured(data, sfreq=250):
    return measure_passband(as_signal(data, sfreq))


def butterworth(edges, kind="lowpass"):
    return scipy_signal.sosfiltfilt(scipy_signal.butter(4, edges, kind, fs=250, output="sos"), DATA)


def test_welch_power_equals_scipys_and_crosses_no_join():
    halves = [DATA[:, :4000], 100 + DATA[:, 4000:8000]]
    expected = np.mean([scipy_signal.welch(each, 250, nperseg=500)[1] for each in halves], axis=0)
    np.testing.assert_allclose(Windows.of(as_signal(halves, 250), 2).power(), expected, rtol=1e-8)


@pytest.mark.parametrize("edge", [25, 30, 45, 70])
def test_a_low_pass_is_found_whatever_its_design(edge):
    for data in (butterworth(edge), mne.filter.filter_data(DATA, 250, None, edge, verbose="error")):
        found = measured(data)
        assert 0.85 * edge < found.lowpass <= found.usable < 1.35 * edge
        assert found.suits(2 * found.usable)
        assert not found.suits(250)


def test_an_upsampled_file_ends_at_its_old_nyquist_frequency():
    assert measured(scipy_signal.resample_poly(DATA, 4, 1, axis=1), 1000).usable == pytest.approx(
        125, rel=0.1
    )


@pytest.mark.parametrize("exponent", [0, 1, 2, 4])
@pytest.mark.parametrize("peak", [0, 5, 20])
def test_steep_backgrounds_and_sharp_rhythms_are_no_filters(rng, exponent, peak):
    gain = np.maximum(np.fft.rfftfreq(7200, 1 / 120), 0.5) ** (-exponent / 2)
    data = np.fft.irfft(gain * np.fft.rfft(rng.standard_normal((6, 7200))))
    data += 10 * data.std() * oscillator(rng, peak, 1.0, 120, (7200,)) if peak else 0
    assert replace(measured(data, 120), lines=()) == Passband()


def spectrum_with(rng, decibels, exponent=1.2, knee=0):
    def density(f):
        level = decibels(f) + 10 * np.exp(-0.5 * (f - 10) ** 2)
        return 10 ** (level / 10) / (knee**exponent + np.maximum(f, 0.5) ** exponent)

    return as_signal(shaped(rng, density, 128, (8, 128 * 60)), 128)


@pytest.mark.parametrize("depth", [9, 12])
def test_a_fall_that_levels_off_is_a_filter(rng, depth):
    signal = spectrum_with(rng, lambda f: -depth / (1 + np.exp((27 - f) / 1.2)))
    assert 18 < filter_start(signal) < 25.5
    assert measure_passband(signal).suits(128)


@pytest.mark.parametrize(("exponent", "knee"), [(1, 0), (2, 0), (3.5, 0), (2.5, 10)])
@pytest.mark.parametrize("centre", [20, 24])
def test_the_flank_of_a_beta_peak_is_no_filter(rng, centre, exponent, knee):
    signal = spectrum_with(rng, lambda f: 10 * np.exp(-(((f - centre) / 4) ** 2)), exponent, knee)
    assert filter_start(signal) is None


@pytest.mark.parametrize(("order", "most"), [(2, 3.5), (4, 1.5), (8, 1)])
def test_a_filter_has_taken_little_where_it_starts(rng, order, most):
    def loss(f):
        return 20 * np.log10(1 + (f / 26) ** (2 * order))

    start = filter_start(spectrum_with(rng, lambda f: -loss(f)))
    assert loss(start) < most < loss(1.5 * start)


def test_notches_lines_and_a_high_pass_are_found():
    ((low, high),) = measured(butterworth((47, 53), "bandstop")).notches
    assert 45 < low < 48 and 52 < high < 55  # noqa: PT018
    assert 60 in measured(DATA + np.sin(2 * np.pi * 60 * np.arange(10_000) / 250)).lines
    assert measured(butterworth(4, "highpass")).highpass == pytest.approx(4, abs=1)


def test_a_header_is_believed_only_where_the_data_agree():
    lying = with_measured_edges(replace(as_signal(DATA, 250), highpass=10.0, lowpass=15.0))
    assert (lying.highpass, lying.lowpass) == (None, None)
    true = with_measured_edges(replace(as_signal(butterworth(30), 250), highpass=0.5, lowpass=30.0))
    assert (true.highpass, true.lowpass) == (0.5, pytest.approx(30, abs=2))


@given(st.permutations(range(6)), st.integers(-14, 6))
def test_it_depends_on_neither_units_nor_channel_order(order, exponent):
    assert measured(-(10.0**exponent) * butterworth(30)[order]) == measured(butterworth(30))
