"""Ordinary exports give their samples in volts, and a fault is named with a way out."""

import struct
import sys

import mne
import numpy as np
import pandas as pd
import pytest
import scipy.io

from eigenrhythm import EigenrhythmError
from eigenrhythm.core.recording_files import companions
from eigenrhythm.pipeline.recording import Recording
from eigenrhythm.stages.cleaning.workflow.config import Preprocess
from eigenrhythm.stages.inputs import channels, masks
from eigenrhythm.stages.inputs.formats import edf
from eigenrhythm.stages.inputs.layouts.discover import find_recordings
from eigenrhythm.stages.inputs.read import read_recording
from eigenrhythm.study.survey import survey
from tests.helpers import cleaned
from tests.stages.inputs.files import (
    NAMES,
    RATE,
    Trace,
    microvolts,
    traces,
    write_brainvision,
    write_edf,
    write_set,
)

X = microvolts()
TICK = np.arange(X.shape[1])


def egi(folder, version=4):
    """Version 2 holds counts, here of 500 uV over 2 ** 14."""
    values, bits, top = (X.T.astype(">f4"), 0, 0)
    if version == 2:
        values, bits, top = np.round(X.T * 2**14 / 500).astype(">i2"), 14, 500
    head = struct.pack(
        ">i6hi5hih", version, 2020, 1, 1, 0, 0, 0, 0, RATE, 12, 1, bits, top, len(TICK), 0
    )
    (folder / "a.raw").write_bytes(head + values.tobytes())


def openbci(folder, decimal=".", header=True):
    preamble = f"%OpenBCI Raw EXG Data\n%Number of channels = 12\n%Sample Rate = {RATE} Hz\n"
    names = [
        "Sample Index",
        *(f"EXG Channel {n}" for n in range(12)),
        "Accel Channel 0",
        "Timestamp",
    ]
    arrived = (TICK // 10 + 1) * 10 / RATE
    clock = [f"{1.6e9 + t:.3f}" if header else f"18:51:{t:06.3f}" for t in arrived]
    rows = ([str(n % 256), *(f"{v:.2f}" for v in (*X[:, n], np.sin(n))), clock[n]] for n in TICK)
    lines = [", ".join(row).replace(".", decimal) for row in (*[names] * header, *rows)]
    (folder / "a.txt").write_text(preamble + "\n".join(lines))


def dsi(folder):
    preamble = (
        f"# Sample_Frequency_(Hz) =,{RATE},,\n# Sensor_Data_Units =,uV\n# Reference location:,Pz\n"
    )
    others = {"CM": X[0, ::-1], "X1": X[1, ::-1], "Trigger": 0, "ADC_Sequence": TICK % 256}
    table = pd.DataFrame({"Time": TICK / RATE, **dict(zip(NAMES, X, strict=True)), **others})
    (folder / "a.csv").write_text(preamble + table.assign(Comments="").round(4).to_csv(index=False))


def xdf(folder, times=TICK / RATE, kinds=("EEG", "Gaze", "Markers")):
    def chunk(tag, body):
        return struct.pack("<BIH", 4, len(body) + 2, tag) + body

    described = "".join(
        f"<channel><label>{n}</label><unit>microvolts</unit></channel>" for n in NAMES
    )
    content = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, kind in enumerate(kinds):
        count, rate, form = (1, 0, "string") if kind == "Markers" else (12, RATE, "float32")
        header = (
            f"<info><name>s{number}</name><type>{kind}</type><channel_count>{count}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><channel_format>{form}</channel_format>"
            f"<desc><channels>{described}</channels></desc></info>"
        )
        samples = [struct.pack("<Bd12f", 8, t, *v) for t, v in zip(times, X.T, strict=True)]
        if kind == "Markers":
            samples = [struct.pack("<BdBB6s", 8, times[8 * RATE], 1, 6, b"closed")]
        stream = struct.pack("<I", number)
        content += chunk(2, stream + header.encode())
        content += chunk(3, stream + struct.pack("<BI", 4, len(samples)) + b"".join(samples))
        content += chunk(4, stream + struct.pack("<2d", 0, 0))
    (folder / "a.xdf").write_bytes(content)
    return folder / "a.xdf"


def brainvision_text(folder, orientation="VECTORIZED", decimal="."):
    is_wide, cells = orientation == "VECTORIZED", np.char.mod("%.3f", X)
    rows = np.column_stack([NAMES, cells]) if is_wide else [NAMES, *cells.T]
    layout = (
        f"DataFormat=ASCII\nDataOrientation={orientation}\n[ASCII Infos]\nDecimalSymbol={decimal}\n"
        f"SkipLines={1 - is_wide}\nSkipColumns={int(is_wide)}"
    )
    text = "".join("  ".join(row).replace(".", decimal) + "\r\n" for row in rows)
    write_brainvision(folder / "a.vhdr", X, text=(layout, text))


def eeglab_in_mat(folder, name="EEG", values=X):
    path = write_set(
        folder / "a.set",
        values,
        joins=[RATE] * (values.ndim == 2),
        data=np.moveaxis(values, 0, -1) if values.ndim == 3 else values,
    )
    scipy.io.savemat(folder / "a.mat", {name: scipy.io.loadmat(path)["EEG"], "other": np.eye(3)})
    path.unlink()
    path.with_suffix(".fdt").unlink()


def nihon_kohden(folder):
    """Each electrode has a fixed number."""
    numbers = bytes([0, 1, 2, 3, 4, 17, 5, 6, 18, 7, 8, 9])
    head, control, block = bytearray(0x17FE + 0x27 + 120), 0x400, 0x17FE
    head[:16] = head[0x81:0x91] = b"EEG-1100A V01.00"
    struct.pack_into("<BI", head, 0x91, 1, control)
    struct.pack_into("<BI", head, control + 17, 1, block)
    struct.pack_into("<HI", head, block + 0x1A, RATE, 10 * len(TICK) // RATE)
    head[block], head[block + 0x26], head[block + 0x27 :: 10] = 1, 12, numbers
    counts = np.vstack([np.round(X / 3200 * 32768) + 32768, 0 * TICK])
    (folder / "FA0010AB.EEG").write_bytes(head + counts.T.astype("<u2").tobytes())
    (folder / "FA0010AB.21E").write_text("[ELECTRODE]\n0000=FP1\n")


def in_capitals(write, name):
    def written(folder):
        write(folder / name, X)
        for file in list(folder.iterdir()):
            file.rename(folder / f"renamed{file.suffix.upper()}")

    return written


EXPORTS = {
    "egi": egi,
    "egi counts": lambda folder: egi(folder, 2),
    "openbci": openbci,
    "early openbci": lambda folder: openbci(folder, ",", header=False),
    "dsi": dsi,
    "xdf": xdf,
    "brainvision rows": brainvision_text,
    "brainvision columns": lambda folder: brainvision_text(folder, "MULTIPLEXED", ","),
    "brainvision in capitals": in_capitals(write_brainvision, "a.vhdr"),
    "eeglab in capitals": in_capitals(write_set, "a.set"),
    "eeglab in mat": eeglab_in_mat,
    "eeglab epochs": lambda folder: eeglab_in_mat(
        folder, "s1", X.reshape(12, 6, -1).swapaxes(0, 1)
    ),
    "nihon kohden": nihon_kohden,
}


@pytest.mark.filterwarnings("ignore:.*No LOG file")
@pytest.mark.parametrize("export", EXPORTS)
def test_it_is_found_and_gives_its_eeg_in_volts(tmp_path, export):
    EXPORTS[export](tmp_path)
    (path,) = find_recordings(tmp_path)
    raw = read_recording(path, preload=False)
    channels.infer_types(raw)
    assert raw.info["sfreq"] == RATE
    np.testing.assert_allclose(1e6 * raw.get_data("eeg"), X, atol=0.1)
    assert len(masks.annotated(raw)[1]) == {"eeglab in mat": 1, "eeglab epochs": 5}.get(export, 0)


def test_curry_is_found_by_its_header_and_names_its_package(tmp_path, monkeypatch):
    for name in ("a.dat", "a.dap", "a.rs3", "notes.dat", "notes.txt", "photo.raw"):
        (tmp_path / name).write_text("text")
    assert find_recordings(tmp_path) == [tmp_path / "a.dat"]
    assert len(companions(tmp_path / "a.dat")) == 2
    (tmp_path / "a.dap").write_text("SampleTimeUsec = 4000\nSampleFreqHz = 250\n")
    monkeypatch.setitem(sys.modules, "curryreader", None)
    with pytest.raises(EigenrhythmError, match=r"curryreader.*Install the package"):
        read_recording(tmp_path / "a.dat")


def test_xdf_has_gaps_and_markers_and_one_stream_of_eeg(tmp_path):
    raw = read_recording(xdf(tmp_path, 5000 + TICK / RATE + 3 * (TICK >= 5 * RATE)))
    assert masks.annotated(raw)[1].tolist() == [5 * RATE]
    assert masks.annotated_events(raw) == [{"onset": 8, "duration": 0, "trial_type": "closed"}]
    with pytest.raises(EigenrhythmError, match=r"one stream of EEG.*s0, s1"):
        read_recording(xdf(tmp_path, kinds=("EEG", "EEG")))
    with pytest.raises(EigenrhythmError, match="states 160 Hz, but its time stamps show 128"):
        read_recording(xdf(tmp_path, TICK / 128))


@pytest.mark.parametrize(("write", "ending"), [(write_brainvision, ".vhdr"), (write_set, ".set")])
def test_files_that_swapped_names_are_refused(tmp_path, write, ending):
    for old, new, values in (("a", "b", X), ("b", "a", -X)):
        for file in list(write(tmp_path / old / f"{old}{ending}", values).parent.iterdir()):
            file.rename(tmp_path / f"{new}{file.suffix}")
    with pytest.raises(EigenrhythmError, match=r"is b\.(eeg|fdt), but another file, a\."):
        read_recording(tmp_path / f"a{ending}")


def brain_of(names):
    raw = mne.io.RawArray(
        np.zeros((len(names), 1)), mne.create_info(names, RATE, "eeg"), verbose="error"
    )
    channels.infer_types(raw)
    channels.normalise_eeg(raw, None)
    return raw.pick("eeg").ch_names


def shafts(*stems, count=6, form="{}{}"):
    return [form.format(stem, n + 1) for stem in stems for n in range(count)]


@pytest.mark.parametrize(
    ("names", "others", "brain"),
    [
        (
            [f"EEG {n}-Pz" for n in ("F3", "T3", "Cz")],
            ["EEG CM-Pz", "EEG X1-Pz", "EEG X2-Pz"],
            ["F3", "T7", "Cz"],
        ),
        ([f"{n}:Vref" for n in NAMES], ["S2:Vref", "ECG:Vref"], NAMES),
        (["Fp1-F7", "F7-T7", "Fp2-F8", "F8-T8"], [], None),
        (["T7/T3", "T4/T8", "P7 (T5)", "Cz"], ["Cz/C3"], ["T7", "T8", "P7", "Cz"]),
        (shafts("ACC", "TEMP", "HIP"), [*shafts("DC"), "ECG1", "PULSE"], None),
        (shafts("ACC", "HR", "AMY", count=3, form="POL {}{:02d}"), [], None),
        (
            shafts("A", "B", count=32),
            [*shafts("EXG", count=8), *shafts("ACC", count=3), "Temp"],
            None,
        ),
        (NAMES, [*shafts("ACC"), "TEMP1"], None),
    ],
)
def test_what_is_brain(names, others, brain):
    assert brain_of(names + others) == (brain or names)


@pytest.mark.parametrize(
    "settings", [{}, {"channel_types": ["csd"]}, {"channel_roles": {"*": "brain", "O1": "other"}}]
)
def test_current_source_density(settings):
    raw = mne.io.RawArray(1e-4 * X, mne.create_info(NAMES, RATE, "csd"), verbose="error")
    signal = cleaned(raw, **settings).signal
    assert signal.ch_types == ["csd"] * (12 - ("channel_roles" in settings))


def test_an_edf_of_annotations_alone(tmp_path):
    path = write_edf(tmp_path / "a.edf", [Trace("EDF Annotations", X[0])])
    with pytest.raises(EigenrhythmError, match="only annotations, and no signal"):
        read_recording(path)


def test_a_reader_that_learns_a_spelling_does_not_make_us_scale_twice(tmp_path, monkeypatch):
    def wiser(file, reader=mne.io.read_raw_edf, **options):
        raw = reader(file, **options | {"preload": True})
        return raw.apply_function(lambda values: 1e-6 * values)

    monkeypatch.setattr(mne.io, "read_raw_edf", wiser)
    monkeypatch.setattr(edf, "_readers_factor", edf._readers_factor.__wrapped__)
    raw = read_recording(write_edf(tmp_path / "a.edf", traces(X, unit="microV")))
    np.testing.assert_allclose(1e6 * raw.get_data(), X, atol=0.01)


def test_a_reader_that_fails_in_an_excerpt(tmp_path, monkeypatch):
    def faulty(raw, picks=None, start=0, *others, fetch=mne.io.BaseRaw.get_data, **options):
        assert picks is None or raw.preload, "no such block"
        return fetch(raw, picks, start, *others, **options)

    monkeypatch.setattr(mne.io.BaseRaw, "get_data", faulty)
    with pytest.raises(EigenrhythmError, match=r"a\.edf could not be read \(no such block"):
        survey(Recording({}, write_edf(tmp_path / "a.edf", traces(X))), Preprocess())


def test_a_format_that_we_do_not_know(tmp_path):
    (tmp_path / "a.trc").write_text("Micromed")
    with pytest.raises(EigenrhythmError, match=r"\(\.trc\)\)\. Export it as EDF"):
        read_recording(tmp_path / "a.trc")
