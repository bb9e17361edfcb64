from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from eigenrhythm import EigenrhythmWarning
from eigenrhythm.core.peaks import peak_frequency
from eigenrhythm.stages.inputs.in_memory import as_signal
from eigenrhythm.stages.simulate.signals import oscillator, pink_noise
from tests.added_rhythms import against, halves, head_with, without_places
from tests.helpers import cleaned, rhythm_in_noise

LIMITS = (6, 14)


def peak(data, limits=LIMITS):
    return peak_frequency(as_signal(data, 120), limits)


def test_planted_rhythms_are_found_from_slowed_to_fast(rng):
    planted = np.linspace(6.4, 13.5, 12)
    errors = [peak(rhythm_in_noise(rng, seconds=120, frequency=f)) - f for f in planted]
    assert np.sqrt(np.mean(np.square(errors))) < 0.1


def test_a_rhythm_in_one_of_many_channels_is_found(rng):
    data = pink_noise(rng, 120, (100, 7200))
    data[0] += oscillator(rng, 9, 0.4, 120, (7200,))
    assert peak(data) == pytest.approx(9, abs=0.25)


def test_backgrounds_have_no_peak(rng):
    noises = [pink_noise(rng, 120, (6, 7200)) for _ in range(20)]
    noises += [lfilter([1], [1, -0.6], rng.standard_normal((6, 14_400))) for _ in range(20)]
    assert np.isfinite([peak(rng.standard_normal((6, 6)) @ each) for each in noises]).sum() <= 2


def test_a_rhythm_beyond_the_range_is_not_put_at_its_edge(rng):
    data = rhythm_in_noise(rng, frequency=5.2)
    assert np.isnan(peak(data))
    assert peak(data, (3, 9)) == pytest.approx(5.2, abs=0.15)


@pytest.mark.parametrize("site", ["Fz", "T7", "Cz"])
@pytest.mark.parametrize("size", [0.3, 1, 3])
def test_theta_elsewhere_does_not_win_over_posterior_alpha(rng, site, size):
    signal = head_with(rng, ("POz", 11, 1), (site, 6.8, size))
    assert peak_frequency(signal, LIMITS) == pytest.approx(11, abs=0.2)


def test_a_faint_rhythm_does_not_win_for_being_focal(rng):
    signal = head_with(rng, ("POz", 11, 1))
    signal.data[-1] += 0.7 * oscillator(rng, 6.6, 2, 120, (7200,))
    for seen in (signal, without_places(signal)):
        assert peak_frequency(seen, LIMITS) == pytest.approx(11, abs=0.2)


@pytest.mark.parametrize("hertz", [6.4, 7, 7.8])
def test_a_slowed_posterior_rhythm_is_followed_past_a_mu_rhythm(rng, hertz):
    signal = head_with(rng, ("POz", hertz, 1), ("C3", 10.5, 1))
    assert peak_frequency(signal, LIMITS) == pytest.approx(hertz, abs=0.2)


def test_a_childs_rhythm_in_short_epochs(rng):
    pieces = {"lengths": np.full(60, 120), "onsets": np.arange(60.0)}
    signals = (replace(head_with(rng, ("POz", 5.5, 1)), **pieces) for _ in range(8))
    found = [peak_frequency(each, (3, 9)) for each in signals]
    assert np.mean(found) == pytest.approx(5.5, abs=0.1)


def test_frontal_theta_alone_is_no_alpha(rng):
    assert np.isnan(peak_frequency(head_with(rng, ("Fz", 6.8, 2)), LIMITS))


def test_without_places_a_close_contest_is_not_decided(rng):
    signal = without_places(head_with(rng, ("Pz", 11, 1), ("Fz", 6.8, 2)))
    with pytest.warns(EigenrhythmWarning, match=r"at 6\.\d and 1[01]\.\d Hz.*names or positions"):
        assert np.isnan(peak_frequency(signal, LIMITS))


def test_two_alpha_peaks_of_like_strength_give_no_jump():
    sizes = np.geomspace(0.6, 1.6, 15)
    signals = (head_with(np.random.default_rng(1), ("O1", 9, 1), ("O2", 11.7, s)) for s in sizes)
    found = [peak_frequency(signal, LIMITS) for signal in signals]
    assert [found[0], found[-1]] == pytest.approx([9, 11.7], abs=0.3)
    assert np.abs(np.diff(found)).max() < 1  # a choice of one would jump by 2.7


@given(st.integers(0, 100), st.integers(-14, 4))
def test_it_depends_on_neither_reference_nor_unit_nor_order(seed, exponent):
    rng = np.random.default_rng(seed)
    signal = head_with(rng, ("POz", 10, 1), ("Fz", 7, 1.5), seconds=30)
    other = signal.data - rng.dirichlet(np.ones(19)) @ signal.data
    other = replace(signal, data=10.0**exponent * other).pick(signal.ch_names[::-1])
    assert peak_frequency(other, LIMITS) == pytest.approx(peak_frequency(signal, LIMITS), abs=1e-6)


def test_a_real_weak_alpha_peak_wins_over_theta_in_both_halves(real_data):
    signal = cleaned(real_data / "eegmat/Subject11_1.edf").signal
    for each in (signal, *halves(signal), *halves(against(signal, "Cz"))):
        assert peak_frequency(each, LIMITS) == pytest.approx(12.25, abs=0.5)
