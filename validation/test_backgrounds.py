"""Knees and filters' edges. The edges' rules were chosen on eegmat 00 to 05 and eegmmidb S001."""

from collections import Counter

import numpy as np
import pytest

from eigenrhythm import Spectrum
from eigenrhythm.core.passband import filter_start
from eigenrhythm.core.welch import Windows
from eigenrhythm.methods.spectrum.knee import study_has_knee
from eigenrhythm.stages.inputs.read import read_recording
from eigenrhythm.stats.reliability import intraclass_correlation
from tests.helpers import cleaned
from tests.methods.spectrum import planted
from validation import edges

pytestmark = pytest.mark.filterwarnings("ignore::eigenrhythm.EigenrhythmWarning")
OTHERS = [f"eegmat/Subject{n:02d}_1" for n in range(6, 12)]
OTHERS += [f"eegmmidb/S00{n}R0{run}" for n in (2, 3) for run in (1, 2)]


@pytest.fixture(scope="module")
def signals(real_data):
    names = [f"eegmat/Subject{n:02d}_1" for n in range(6)] + OTHERS
    return {name: cleaned(read_recording(real_data / f"{name}.edf")).signal for name in names}


def fall_from_24_to_30(signal):
    windows = Windows.of(signal, 2)
    level = 10 * np.log10(windows.power()).mean(axis=0)
    return np.subtract(*(level[abs(windows.frequencies - f) <= 1].mean() for f in (24, 30)))


@pytest.mark.parametrize(("design", "least"), [(edges.low_pass, 0.8), (edges.step, 0.7)])
def test_gentle_edges_in_other_people(signals, design, least):
    rng, found, losses, missed = np.random.default_rng(7), [], [], []
    for name in OTHERS * 12:
        signal = edges.filtered(signals[name].first(60), loss := design(rng))
        if fall_from_24_to_30(signal) > 8:
            found.append((start := filter_start(signal) or np.inf) < 30)
            losses += [np.max(loss(start))] if found[-1] else []
            missed += [name] * (not found[-1])
    print(
        f"\n{design.__name__}: {sum(found)} of {len(found)} found; the loss at the start has a "
        "median of {:.2f} dB and a 90th percentile of {:.2f}".format(
            *np.percentile(losses, [50, 90])
        )
    )
    print(f"missed: {Counter(missed)}")
    assert np.mean(found) > least


def test_false_edges(signals):
    rng = np.random.default_rng(7)
    rate = np.mean([filter_start(edges.brain(rng)) is not None for _ in range(1000)])
    starts = {name: filter_start(signals[name]) for name in OTHERS}
    print(f"\nan edge in {rate:.1%} of 1,000 unfiltered spectra; real recordings: {starts}")
    assert rate < 0.02
    assert all(start is None or start > 35 for start in starts.values())  # eegmat's is at 45 Hz


def test_planted_knees(rng):
    truth, rows = rng.uniform((1.5, 3), (3, 12), (40, 2)), []
    for index, (exponent, knee) in enumerate(truth):
        alpha = index % 2 * 10 / (knee**exponent + 10**exponent)
        data = planted.with_knee(rng, exponent, knee) + planted.bump(rng, 10, alpha, 120, m=4)
        own = Spectrum().fit(data, 120).summary_
        wrong = (own["alpha_periodic_power"] - alpha) / own["alpha_power"]
        rows.append([own["exponent"] - exponent, own["knee_hz"] / knee - 1, wrong])
    errors = np.abs(np.array(rows, float))
    plain = (planted.with_alpha(rng, each, seconds=60) for each in rng.uniform(0.5, 2.5, 100))
    rate = np.mean([np.isfinite(Spectrum().fit(data, 250).knee_) for data in plain])
    print(
        f"\n{np.isfinite(errors[:, 1]).sum()} of 40 knees found; errors of the exponent, the knee "
        f"and the periodic share: medians {np.nanmedian(errors, axis=0).round(3)}, largest "
        f"{np.nanmax(errors, axis=0).round(3)}; a knee in {rate:.0%} of 100 power laws"
    )
    assert np.all(errors.max(axis=0) < [0.3, 0.3, 0.15])
    assert rate <= 0.05


def test_the_exponents_reliability_with_a_knee_allowed(signals):
    halves = []
    for signal in (each for name, each in signals.items() if "eegmat" in name):
        epochs = signal.epochs(10 * round(signal.sfreq))
        halves += np.array_split(epochs, 2)
    fits = {
        knee: [Spectrum(fit_range=(2, 38), knee=knee).fit(each, 120) for each in halves]
        for knee in (False, "auto", True)
    }
    people = np.repeat(np.arange(12), 2)
    iccs = {
        knee: intraclass_correlation(np.array([fit.exponent_ for fit in own]), people)["icc"]
        for knee, own in fits.items()
    }
    shown = [fit.knee_ for fit in fits["auto"]]
    print(f"\neegmat's halves: {np.isfinite(shown).sum()} of 24 show a knee; ICC: {iccs}")
    assert iccs[study_has_knee(shown, 2)] >= iccs[False]
