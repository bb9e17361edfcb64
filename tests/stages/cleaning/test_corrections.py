"""The optional cleaning steps, each against a planted artefact."""

import mne
import numpy as np
import pytest
from scipy.signal import welch

from eigenrhythm import EigenrhythmError, EigenrhythmWarning
from eigenrhythm.stages.inputs.read import read_recording
from eigenrhythm.stages.simulate import meg
from tests.artefacts import with_added
from tests.helpers import UNTOUCHED, cleaned, eeg_raw


@pytest.mark.parametrize(("line", "sfreq"), [(50, 120), (60, 120), (60, 150)])
def test_a_notch_removes_the_mains_and_spares_the_rhythm(rng, line, sfreq):
    raw = eeg_raw(rng, sfreq=400)
    raw = with_added(raw, 2e-5 * np.sin(2 * np.pi * (line - 0.1) * raw.times))
    signals = (
        cleaned(raw.copy(), sfreq=sfreq, notch=notch).signal for notch in ([], [line, 2 * line])
    )
    before, after = (welch(each.data, sfreq, nperseg=sfreq)[1].mean(axis=0) for each in signals)
    assert after[line] < 2e-3 * before[line]
    np.testing.assert_allclose(after[2:45], before[2:45], rtol=0.02)


def test_peak_to_peak_rejection_drops_its_second_alone(rng):
    raw = eeg_raw(rng)
    jump = np.zeros((8, raw.n_times))
    jump[2, 2050:2060] = 3e-4
    result = cleaned(with_added(raw, jump), reject={"eeg": 2.5e-4}, bad_segment_ratio=None)
    assert result.signal.onsets.tolist() == [0, 11]
    assert result.bad_seconds == {"over the peak-to-peak limit": 1}
    with pytest.raises(EigenrhythmError, match="Every second"):
        cleaned(raw, reject={"eeg": 1e-9})


@pytest.mark.parametrize(("way", "rank"), [("ssp", 14), ("ica", 16)])
def test_blinks_and_heartbeats_are_removed(rng, way, rank):
    names = mne.channels.make_standard_montage("biosemi16").ch_names
    raw = eeg_raw(rng, 60, names=[*names, "EOG", "ECG"])
    blink = np.exp(-(((raw.times % 3.1 - 1) / 0.08) ** 2))
    beat = np.exp(-(((raw.times % 0.9 - 0.4) / 0.015) ** 2))
    fields = np.zeros((18, 2))
    fields[:16] = 4e-5 * rng.standard_normal((16, 2)) * [1, 1.5]
    fields[16:] = 1e-3 * np.eye(2)
    spoiled = with_added(raw, fields @ [blink, beat])
    with_them, without = (cleaned(each.copy(), **UNTOUCHED).signal.data for each in (spoiled, raw))
    planted, result = with_them - without, cleaned(spoiled, eyes_and_heart=way)
    assert result.signal.rank == rank
    for course in np.linalg.lstsq(fields[:16], planted)[0]:
        assert np.linalg.norm(result.signal.data @ course) < 0.1 * np.linalg.norm(planted @ course)
    assert len(result.info["projs"]) == (2 if way == "ssp" else 0)


def test_an_artefact_that_nothing_shows_is_reported(rng):
    with pytest.warns(EigenrhythmWarning, match="No channel shows the heart"):
        cleaned(eeg_raw(rng), eyes_and_heart="ssp")


def test_maxwell_filtering_removes_a_distant_field_and_sets_the_rank(rng, anatomy):
    info = meg.helmet(rng, 120)
    raw = meg.simulate_meg(rng, meg.draw_person(0, 0, 1), info, anatomy, 10)
    upwards = np.array([c["loc"][11] for c in info["chs"]]) * (
        np.array(raw.get_channel_types()) == "mag"
    )
    hum = np.sin(2 * np.pi * 17 * raw.times)
    result = cleaned(with_added(raw, 2e-12 * np.outer(upwards, hum)), maxwell=True)
    assert 60 <= result.signal.rank <= 80
    assert result.signal.rank == np.linalg.matrix_rank(result.signal.in_one_unit().data, rtol=1e-6)
    assert np.abs(result.signal.data[upwards != 0] @ hum).max() < 0.02 * 2e-12 * (hum @ hum)


def test_ctf_compensation(real_data, rng):
    info = read_recording(real_data / "formats/fif/test_ctf_comp_raw.fif").info
    raw = mne.io.RawArray(1e-13 * rng.standard_normal((info["nchan"], 2400)), info, verbose="error")
    expected = cleaned(raw.copy().apply_gradient_compensation(1, verbose="error"))
    result = cleaned(raw, ctf_compensation=1)
    assert result.info.compensation_grade == 1
    np.testing.assert_array_equal(result.signal.data, expected.signal.data)
    with pytest.raises(EigenrhythmError, match="no CTF compensation"):
        cleaned(eeg_raw(rng), ctf_compensation=3)
