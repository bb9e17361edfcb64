"""EDF as clinics and headsets write it gives the plain file's result."""

import mne
import numpy as np
import pytest

from eigenrhythm import EigenrhythmError, EigenrhythmWarning
from eigenrhythm.stages.inputs.masks import annotated_events
from eigenrhythm.stages.inputs.read import read_recording
from eigenrhythm.stages.inputs.stated import stated_in
from tests.helpers import cleaned
from tests.stages.inputs.files import NAMES, RATE, Trace, microvolts, traces, write_edf

X = microvolts()


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return cleaned(write_edf(tmp_path_factory.mktemp("edf") / "a.edf", traces(X))).signal


def assert_same(signal, plain):
    assert signal.ch_names == NAMES
    np.testing.assert_allclose(signal.data, plain.data, atol=2e-8)


@pytest.mark.parametrize(
    ("unit", "per_microvolt"),
    [
        *((each, 1) for each in ("uv", "UV", "microV", "µV", "ÂµV", "uVolt", "mcV", "uV\0\0")),
        *(("mV", 1e-3), ("MV", 1e-3), ("mv", 1e-3), ("V", 1e-6), ("Volts", 1e-6), ("nV", 1e3)),
    ],
)
def test_units_in_any_spelling(tmp_path, unit, per_microvolt):
    path = write_edf(tmp_path / "a.edf", traces(per_microvolt * X, unit=unit))
    np.testing.assert_allclose(read_recording(path, preload=False).get_data(), 1e-6 * X, atol=1e-8)


@pytest.mark.parametrize(("unit", "per_microvolt"), [("uV", 1), ("mV", 1e-3), ("V", 1e-6)])
def test_a_missing_unit_is_inferred_aloud_or_set(tmp_path, plain, unit, per_microvolt):
    path = write_edf(tmp_path / "a.edf", traces(per_microvolt * X, unit=""))
    with pytest.warns(
        EigenrhythmWarning, match=f"no known unit.*preprocess.units: {{eeg: {unit}}}"
    ):
        assert_same(cleaned(path).signal, plain)
    assert_same(cleaned(path, units={"eeg": unit}).signal, plain)


def test_a_wrong_unit_is_refused_and_the_setting_mends_only_that_file(tmp_path, plain):
    wrong, right = (write_edf(tmp_path / f"{u}.edf", traces(X, unit=u)) for u in ("mV", "uV"))
    with pytest.raises(EigenrhythmError, match=r"too large.*preprocess.units: {eeg: uV}"):
        cleaned(wrong)
    assert_same(cleaned(wrong, units={"eeg": "µV"}).signal, plain)
    assert_same(cleaned(right, units={"eeg": "mV"}).signal, plain)
    with pytest.raises(
        EigenrhythmError, match=r"too large.*The V of preprocess.units does not mend"
    ):
        cleaned(wrong, units={"eeg": "V"})


@pytest.mark.parametrize(
    "other",
    [
        {"label": "EMG chin", "filters": "HP:10Hz LP:70Hz"},
        {"label": "Resp", "filters": "HP:0.1Hz LP:5Hz", "rate": 16},
        {"label": "ECG", "rate": 1000, "unit": "mV"},
        {"label": "Belt", "rate": 500},
        {"label": "Tilt", "unit": "deg"},
        {"label": "CQ_O1", "unit": ""},
    ],
    ids=lambda other: other["label"],
)
def test_other_signals_leave_the_eeg_alone(tmp_path, rng, plain, other):
    extra = Trace(values=rng.normal(size=12 * other.get("rate", RATE)), **other)
    path = write_edf(tmp_path / "a.edf", [extra, *traces(X, filters="HP:0.3Hz LP:70Hz N:50Hz")])
    assert read_recording(path, preload=False).info["sfreq"] == RATE
    signal = cleaned(path).signal
    np.testing.assert_array_equal(signal.data, plain.data)
    assert (signal.highpass, signal.lowpass) == (1, None)


def test_a_faster_ecg_is_kept_at_the_eegs_rate(tmp_path):
    beat = Trace("ECG", np.sin(2 * np.pi * 3 * np.arange(12 * 500) / 500), "mv", 500)
    raw = read_recording(write_edf(tmp_path / "a.edf", [beat, *traces(X)]))
    expected = 1e-3 * np.sin(2 * np.pi * 3 * raw.times)
    np.testing.assert_allclose(raw.get_data("ECG")[0], expected, atol=1e-5)


@pytest.mark.parametrize(
    ("text", "edges"),
    [("HP:2Hz LP:35Hz", (2, 35)), ("HP: 1,6 Hz; LP: 35 Hz", (1.6, 35)), ("HP:0.1s", (1.59, 80))],
)
def test_each_signals_filters_are_read(tmp_path, text, edges):
    signals = [Trace("EMG", X[0], filters="HP:10Hz LP:70Hz"), *traces(X, filters=text)]
    filters = stated_in(read_recording(write_edf(tmp_path / "a.edf", signals))).filters
    assert (filters[0], filters[1]) == ((10, 70), pytest.approx(edges, abs=0.01))


def test_the_eegs_own_filters_hold(tmp_path):
    values = mne.filter.filter_data(X, RATE, 1.5, 30, verbose="error")
    signals = [Trace("EMG", X[0], filters="HP:10Hz"), *traces(values, filters="HP:1.5Hz LP:30Hz")]
    signal = cleaned(write_edf(tmp_path / "a.edf", signals)).signal
    assert (signal.highpass, signal.lowpass) == (1.5, 30)


def test_an_electrode_with_other_filters_or_too_low_a_rate_is_named(tmp_path):
    signals = [*traces(X), Trace("Oz", X[-1, ::2], rate=80)]
    signals[0].filters = "HP:10Hz"
    with pytest.warns(EigenrhythmWarning, match="Fp1 had other filters"):
        result = cleaned(write_edf(tmp_path / "a.edf", signals))
    assert (result.bad_channels, result.signal.highpass) == ({"Oz": "recorded at only 80 Hz"}, 1)


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
@pytest.mark.parametrize("end_of_time", [b"\0", b""], ids=["standard", "without the zero"])
def test_notes_move_with_their_samples_across_a_pause(tmp_path, encoding, end_of_time):
    texts = [b"+%d.25\x14\x14" % t + end_of_time for t in (*range(5), *range(100, 107))]
    texts[1] += "+1.25\x14Augen geöffnet\x14\0".encode(encoding)
    texts[4] += b"+50\x14during the pause\x14\0"
    texts[6] += b"+102.25\x151\x14BAD_move\x14\0+104.75\x152\x14closed\x14\0"
    raw = read_recording(write_edf(tmp_path / "a.edf", traces(X), texts, "EDF+D"))
    found = [tuple(each.values()) for each in annotated_events(raw)]
    assert found == [(1, 0, "Augen geöffnet"), (5, 0, "during the pause"), (9.5, 2, "closed")]
    signal = cleaned(raw).signal
    assert (signal.onsets.tolist(), signal.lengths.tolist()) == ([0, 5, 8], [600, 240, 480])


def test_a_continuous_file_is_not_cut_by_careless_times(tmp_path, plain):
    path = write_edf(tmp_path / "a.edf", traces(X), [b"+0\x14\x14\0"] * 12, "EDF+C")
    assert_same(cleaned(path).signal, plain)


@pytest.mark.parametrize("level", [0.1, 37.3, 3276.7])
def test_a_constant_channel_is_left_out_as_flat(tmp_path, level):
    values = X.copy()
    values[5] = level
    result = cleaned(write_edf(tmp_path / "a.edf", traces(values)))
    assert result.bad_channels == {"Cz": "flat or missing"}
