"""Headsets' CSV files: which columns are brain signals, and what their clocks show."""

import numpy as np
import pandas as pd
import pytest

from eigenrhythm import EigenrhythmError, EigenrhythmWarning
from eigenrhythm.stages.inputs.formats.clocks import read_clock
from eigenrhythm.stages.inputs.masks import annotated_events
from eigenrhythm.stages.inputs.read import read_recording
from tests.helpers import cleaned
from tests.stages.inputs.files import RATE, microvolts

CAP = ["TP9", "AF7", "AF8", "TP10"]
X = microvolts(count=4)
TICK = np.arange(X.shape[1])
NOISE = 100 * np.random.default_rng(1).normal(size=len(TICK))


def write(tmp_path, before=None, after=None, names=CAP, preamble=""):
    table = pd.DataFrame({**(before or {}), **dict(zip(names, X, strict=True)), **(after or {})})
    (tmp_path / "a.csv").write_text(preamble + table.to_csv(index=False))
    return tmp_path / "a.csv"


def dates(seconds):
    return pd.Timestamp("2024-03-01 23:59:55") + pd.to_timedelta(seconds, "s").round("ms")


def noisy(*names):
    return dict.fromkeys(names, NOISE)


HEADSETS = {
    "muse-lsl": {"before": {"timestamps": 1.5e9 + TICK / RATE}, "after": noisy("Right AUX")},
    "mind monitor": {
        "before": {"TimeStamp": dates(TICK / RATE), **noisy("Delta_TP9", "Alpha_AF7")},
        "names": [f"RAW_{name}" for name in CAP],
        "after": {**noisy("AUX_RIGHT", "Gyro_X", "HSI_TP9", "Battery"), "Elements": "x"},
    },
    "openbci": {
        "preamble": "%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 160 Hz\n",
        "before": {"Sample Index": TICK % 256},
        "names": [f" EXG Channel {n}" for n in range(4)],
        "after": noisy(" Accel Channel 0", " Other", " Analog Channel 0")
        | {" Timestamp": 1.5e9 + TICK / RATE, " Timestamp (Formatted)": dates(TICK / RATE)},
    },
    "emotiv": {
        "preamble": "title:rest, start timestamp:1.5e9, headset type:EPOC, samples:1920\n",
        "before": {"Timestamp": 1.5e9 + TICK / RATE, "EEG.Counter": TICK % 128},
        "names": [f"EEG.{name}" for name in CAP],
        "after": noisy("EEG.RawCq", "CQ.AF7", "EQ.AF7", "MOT.Q0", "POW.AF7.Theta"),
    },
    "unicorn": {
        "names": [f"EEG {n}" for n in range(4)],
        "after": {**noisy("Accelerometer X", "Validation Indicator"), "Counter": TICK},
    },
    "unknown names": {
        "names": list("abcd"),
        "after": {"e": TICK % 64, "f": (NOISE > 0) + 2 * (NOISE > 50)},
    },
}


@pytest.mark.parametrize("headset", HEADSETS)
def test_only_the_brain_signals_are_modelled(tmp_path, headset):
    expected = cleaned(read_recording(write(tmp_path), RATE)).signal
    result = cleaned(read_recording(write(tmp_path, **HEADSETS[headset]), RATE))
    volts = 1e-6 if headset == "openbci" else 1  # which states its unit
    np.testing.assert_allclose(result.signal.data / volts, expected.data, atol=1e-9)


def test_regions_that_sound_like_devices_stay(tmp_path):
    names = ["ACC", "LOC", "Temporal_Sup_L", "Accumbens"]
    path = write(tmp_path, after={"T": NOISE, "AUX1": NOISE[::-1]}, names=names)
    assert cleaned(read_recording(path, RATE)).signal.ch_names == [*names, "T"]


def test_roles_settle_what_names_do_not(tmp_path):
    path = write(tmp_path, after={"AUX1": NOISE, "AUX2": NOISE[::-1]})
    roles = {"af?": "other", "AF8": "brain", "AUX1": "brain"}
    signal = cleaned(read_recording(path, RATE), channel_roles=roles).signal
    assert signal.ch_names == ["TP9", "AF8", "TP10", "AUX1"]
    with pytest.warns(EigenrhythmWarning, match="names AUX3, and no channel"):
        cleaned(read_recording(path, RATE), channel_roles={"AUX3": "other"})


def test_a_table_is_eeg_when_asked(tmp_path):
    plain = cleaned(read_recording(write(tmp_path), RATE)).signal
    raw = read_recording(write(tmp_path, after=noisy("AUX")), RATE)
    signal = cleaned(raw, channel_types=["eeg"], units={"eeg": "uV"}).signal
    assert (signal.ch_names, signal.unit, plain.unit) == (CAP, "V", "a.u.")
    np.testing.assert_allclose(signal.data, 1e-6 * plain.data, atol=1e-15)


PAUSED = TICK / RATE + 700 * (TICK // 640)


@pytest.mark.parametrize(
    ("name", "clock", "sfreq"),
    [
        ("timestamps", 1.5e9 + PAUSED, None),
        ("time", PAUSED, None),
        ("time", TICK % 640 / RATE, None),
        ("Time", 1000 * PAUSED, RATE),
        ("Time (ms)", np.round(1000 * PAUSED), None),
        ("time_us", 1e6 * PAUSED, None),
        ("Time:160Hz", PAUSED, None),
        ("Timestamp", np.round(1e9 * PAUSED).astype(int) + 1_500_000_000_000_000_000, RATE),
        ("TimeStamp", dates(PAUSED), None),
        ("Sample Index", (TICK + 5 * (TICK // 640)) % 256, RATE),
        ("", TICK + 5 * (TICK // 640), RATE),
    ],
)
def test_clocks_give_the_rate_and_cut_at_gaps(tmp_path, name, clock, sfreq):
    raw = read_recording(write(tmp_path, {name: clock}), sfreq)
    assert (raw.ch_names, raw.info["sfreq"]) == (CAP, RATE)
    assert cleaned(raw).signal.lengths.tolist() == [480] * 3


def test_a_clock_without_a_unit_is_read_aloud_and_a_wrong_rate_is_refused(tmp_path):
    path = write(tmp_path, {"Time": 1000 * TICK / RATE})
    with pytest.warns(EigenrhythmWarning, match=r"read as milliseconds.*input\.sfreq"):
        assert read_recording(path).info["sfreq"] == RATE
    with pytest.raises(EigenrhythmError, match="says 160 Hz, and the study says 250"):
        read_recording(path, 250)


@pytest.mark.parametrize("gaps", [[], [3000, 7200]])
@pytest.mark.parametrize("form", ["packets", "spread", "jitter", "rounded", "whole seconds"])
def test_a_jittering_clock_is_cut_only_where_samples_are_lost(form, gaps):
    for seed in range(5):
        rng, rows = np.random.default_rng(seed), np.arange(12000)
        lost = (3 if form == "whole seconds" else 0.2) * np.searchsorted(gaps, rows, "right")
        true, late = rows / 256 + lost, rng.exponential(0.008, 1000)[rows // 12]
        clock = read_clock(
            {
                "packets": true + (11 - rows % 12) / 256 + late,
                "spread": true + late,
                "jitter": true + rng.normal(0, 0.002, len(rows)),
                "rounded": np.round(true, 2),
                "whole seconds": np.floor(true),
            }[form]
        )
        assert clock.gaps.tolist() == gaps
        assert 1 / clock.period == pytest.approx(256, rel=5e-3 if "whole" in form else 5e-4)


def test_single_lost_samples_are_gaps_and_do_not_lower_the_rate(rng):
    rows = np.flatnonzero(rng.random(5000) > 0.05)
    clock = read_clock(rows / 250)
    assert clock.gaps.tolist() == (np.flatnonzero(np.diff(rows) > 1) + 1).tolist()
    assert 1 / clock.period == pytest.approx(250)


def test_a_marker_column_gives_events(tmp_path):
    markers = np.select([TICK == 160, TICK >= 800], ["beep", "eyes closed"], "")
    raw = read_recording(write(tmp_path, after={"Marker": markers}), RATE)
    found = [tuple(each.values()) for each in annotated_events(raw)]
    assert (found, raw.ch_names) == ([(1, 0, "beep"), (5, 7, "eyes closed")], CAP)


def test_a_row_for_each_channel_with_a_row_of_times(tmp_path):
    table = pd.DataFrame([1000 * PAUSED, *X], ["Time", *CAP])
    table.to_csv(tmp_path / "a.tsv", sep="\t", header=False)
    raw = read_recording(tmp_path / "a.tsv", RATE)
    np.testing.assert_array_equal(raw.get_data(), X)
    assert cleaned(raw).signal.lengths.tolist() == [480] * 3


def test_remarks_are_noted_and_thousands_are_read(tmp_path):
    table = pd.DataFrame({"V1": [f"{1000 * x:,.2f}" for x in X[0]], "V2": X[1], "Remarks": "fine"})
    table.to_csv(tmp_path / "a.csv", index=False)
    raw = read_recording(tmp_path / "a.csv", RATE)
    np.testing.assert_allclose(raw.get_data(), [1000 * X[0], X[1]], atol=0.005)
    assert "not brain signals: Remarks." in cleaned(raw).notes[0]


def test_many_unknown_columns_among_electrodes_warn(tmp_path):
    path = write(tmp_path, after={name: np.roll(NOISE, n) for n, name in enumerate("pqru")})
    with pytest.warns(EigenrhythmWarning, match=r"4 column.*preprocess\.channel_roles"):
        cleaned(read_recording(path, RATE))
