"""Each sample counts once, however epochs overlap and whatever was done to each."""

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from eigenrhythm import SSE, GPDecomposition
from eigenrhythm.stages.inputs import masks
from eigenrhythm.stages.inputs.in_memory import as_signal
from eigenrhythm.stages.inputs.opening import open_recording
from eigenrhythm.stages.simulate.signals import oscillator, pink_noise

RATE = 250


def recording(rng, m=6, seconds=30):
    rhythm = np.outer(rng.standard_normal(m), oscillator(rng, 10, 0.5, RATE, (seconds * RATE,)))
    data = rng.standard_normal((m, m)) @ pink_noise(rng, RATE, (m, seconds * RATE)) + rhythm
    return mne.io.RawArray(1e-5 * data, mne.create_info(m, RATE, "eeg"), verbose="error")


def epochs_at(raw, starts, codes=1, **given):
    events = np.column_stack(np.broadcast_arrays(starts, 0, codes))
    given = {"baseline": None, "preload": True, "verbose": "error"} | given
    return mne.Epochs(raw, events, tmin=0, tmax=2 - 1 / RATE, **given)


@settings(max_examples=15)
@given(st.integers(20, 490), st.integers(2, 40), st.booleans())
def test_baselined_epochs_give_the_recording_back(step, m, shuffled):
    rng = np.random.default_rng(step)
    data = recording(rng, m).get_data()[:, : 9 * step + 500]
    epochs = np.array([data[:, at : at + 500] for at in step * np.arange(10)])
    epochs = epochs - epochs[..., :50].mean(axis=2, keepdims=True)
    signal = as_signal(rng.permutation(epochs) if shuffled and step < 400 else epochs, RATE)
    assert signal.lengths.tolist() == [data.shape[1]]
    np.testing.assert_allclose(np.diff(signal.data), np.diff(data), atol=1e-15)


@pytest.mark.parametrize("detrend", [None, 1])
def test_epochs_that_were_each_resampled_between_samples(rng, detrend):
    starts = np.cumsum([0, *rng.integers(100, 380, 9), 900, *rng.integers(100, 380, 9)])
    epochs = epochs_at(recording(rng), starts, detrend=detrend).resample(120, verbose="error")
    expected = (starts[[9, 19]] - starts[[0, 10]]) / RATE + 2
    assert as_signal(epochs, None).lengths / 120 == pytest.approx(expected, abs=0.03)


def test_steps_between_samples_do_not_add_up(rng):
    epochs = epochs_at(recording(rng), np.arange(100) * 55).resample(120, verbose="error")
    assert as_signal(epochs, None).duration == pytest.approx(99 * 55 / RATE + 2, rel=2e-3)


@pytest.mark.parametrize("added", ["nothing", "mains", "a tone alone", "a response", "a low-pass"])
def test_epochs_that_only_look_alike_stay_apart(rng, added):
    data, time = recording(rng, seconds=80).get_data(), np.arange(80 * RATE) / RATE
    line, pulse = np.sin(2 * np.pi * 50 * time), np.exp(-((time % 2 - 0.06) ** 2) / 1e-4)
    data = {
        "nothing": data,
        "mains": data + np.outer(np.arange(1, 7), 1e-3 * line),
        "a tone alone": np.outer(np.arange(1, 7), line),
        "a response": data + np.outer(np.arange(1, 7), 1e-3 * pulse),
        "a low-pass": mne.filter.filter_data(data, RATE, 8, 12, verbose="error"),
    }[added]
    assert as_signal(np.split(data, 40, axis=1), RATE).lengths.tolist() == [500] * 40


def test_a_fit_is_that_of_the_recording_and_results_come_by_epoch(rng):
    raw = recording(rng)
    epochs = epochs_at(raw, np.arange(0, 7001, 250))
    whole, cut = (SSE(n_permutations=3, alpha=0.25).fit(each) for each in (raw, epochs))
    np.testing.assert_allclose(cut.null_, whole.null_, rtol=1e-4)
    assert GPDecomposition().fit(epochs).transform(epochs).sizes["epoch"] == 29


def test_a_file_of_epochs_keeps_its_events_and_conditions(tmp_path, rng):
    starts, codes = np.array([0, 400, 800, 1200, 3000, 3400]), [1, 1, 1, 2, 2, 2]
    epochs = epochs_at(recording(rng), starts, codes, event_id={"a": 1, "b": 2})
    epochs.save(path := tmp_path / "x-epo.fif", verbose="error")
    opened = open_recording(path, None, None, None)
    assert (opened.raw.n_times, masks.annotated(opened.raw)[1].tolist()) == (2600, [1700])
    assert [each["onset"] * RATE for each in opened.events] == [0, 400, 800, 1200, 1700, 2100]
    parts, labels = [["a", None, None], ["b", None, None]], {"a": ["a"], "b": ["b"]}
    asked = {"parts": parts, "wanted": 0, "labels": labels, "ignored": []}
    assert np.flatnonzero(open_recording(path, None, None, asked).blocks.own)[-1] == 1249


@pytest.mark.parametrize("name", ["array.npy", "fieldtrip.mat"])
def test_files_without_a_clock(tmp_path, rng, name):
    epochs = epochs_at(recording(rng), np.arange(0, 3000, 300))
    np.save(tmp_path / "array.npy", epochs.get_data())
    trials, times = np.empty((2, 10), object)
    trials[:], times[:] = list(epochs.get_data()), [epochs.times] * 10
    structure = {"trial": trials, "time": times, "label": np.array(list("abcdef"), object)}
    savemat(tmp_path / "fieldtrip.mat", {"data": structure})
    assert open_recording(tmp_path / name, RATE, None, None).raw.n_times == 3200
