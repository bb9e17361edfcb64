"""Which narrow peaks are the mains, and which are rhythms at a harmonic's place."""

from dataclasses import replace

import numpy as np
import pytest

from eigenrhythm.core.filters import resample
from eigenrhythm.core.mains import mains_lines
from eigenrhythm.core.passband import measure_passband
from eigenrhythm.core.signal import Signal
from eigenrhythm.stages.inputs.in_memory import as_signal
from eigenrhythm.stages.simulate.signals import oscillator, pink_noise


def recording(rng, rate, mains, added, analysed=None):
    """`added` makes a course from the phase of the mains, whose frequency wanders."""
    time = np.arange(60 * rate) / rate
    phase = 2 * np.pi * mains * time + 2 * np.sin(time / 9)
    courses = [np.sin(phase), added(phase)]
    data = pink_noise(rng, rate, (6, len(time))) + rng.uniform(1, 2, (6, 2)) @ courses
    if not analysed:
        return as_signal(data, rate)
    return replace(as_signal(resample(data, rate, analysed), analysed), recorded_sfreq=rate)


def found_in(signal, peak):
    lines = measure_passband(signal).lines
    assert np.abs(np.subtract(lines, peak)).min() < 0.75, "the peak must be narrow enough to matter"
    return mains_lines(lines, signal)


@pytest.mark.parametrize(
    ("rate", "analysed", "mains", "peak"),
    [(600, 120, 50, 20), (600, 120, 50, 40), (120, None, 50, 30), (250, 120, 60, 10)],
)
def test_a_sharp_rhythm_is_no_harmonic(rng, rate, analysed, mains, peak):
    rhythm = oscillator(rng, peak, 1.0, rate, (60 * rate,))
    assert found_in(recording(rng, rate, mains, lambda _: rhythm, analysed), peak) == [mains]


def test_our_resampling_folds_nothing(rng):
    """Even a tone that keeps step with the fourth harmonic, as it would if folded at 120 Hz."""
    signal = recording(rng, 120, 50, lambda phase: np.cos(4 * phase))
    assert found_in(signal, 40) == [40, 50]
    stored = replace(signal, recorded_sfreq=600.0).to_dataset()
    assert found_in(Signal.from_dataset(stored), 40) == [50]


@pytest.mark.parametrize(
    ("rate", "analysed", "mains", "number", "peak"),
    [(120, None, 50, 2, 20), (128, 120, 50, 3, 22), (250, 120, 60, 4, 10), (250, None, 50, 2, 100)],
)
def test_a_harmonic_is_found_where_the_amplifier_put_it(rng, rate, analysed, mains, number, peak):
    signal = recording(rng, rate, mains, lambda phase: np.cos(number * phase), analysed)
    assert found_in(signal, peak) == sorted([mains, peak])
