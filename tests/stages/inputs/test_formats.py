"""Real files of every system, damaged files, and arrays as other tools save them."""

import shutil

import mne
import numpy as np
import pandas as pd
import pybv
import pytest
import scipy.io
import xarray as xr

from eigenrhythm import EigenrhythmError, EigenrhythmWarning
from eigenrhythm.core.recording_files import companions
from eigenrhythm.core.runs import true_runs
from eigenrhythm.methods.sse.model import fit_model
from eigenrhythm.stages.inputs import channels, masks
from eigenrhythm.stages.inputs.read import read_recording
from tests.helpers import cleaned, eeg_raw, listing
from tests.stages.inputs.files import microvolts, write_cnt

CTF = "formats/ctf/testdata_ctf_short_discontinuous.ds"
# Channels that would be analysed, and the samples of each segment.
REAL = {
    "formats/bdf/test.bdf": ({"eeg": 64}, [2048]),
    "formats/brainvision/test.vhdr": ({"eeg": 26}, [7900]),
    "formats/bti/test_pdf_linux": ({"mag": 248}, [305]),
    CTF: ({"mag": 273}, [1201, 1201]),
    "formats/edf/test.edf": ({"eeg": 136}, [3072]),
    "formats/eeglab/test_raw.set": ({"eeg": 32}, [30504]),
    "formats/fieldtrip/BTI_raw_v7.mat": ({"mag": 145}, [1018]),
    "formats/fieldtrip/BTI_raw_v73.mat": ({"mag": 145}, [1018]),
    "formats/fieldtrip/CTF_raw_v7.mat": ({"mag": 271}, [181]),
    "formats/fif/neuromag122_test_file-raw.fif": ({"grad": 122}, [1001]),
    "formats/fif/test_ctf_comp_raw.fif": ({"mag": 274}, [241]),
    "formats/kit/Example_PQA160C_1001-export_anonymyze.con": ({"mag": 160}, [2000]),
    "formats/kit/test.sqd": ({"mag": 157}, [2000]),
    "meg/emptyroom/141027_cropped_90Hz_raw.fif": ({"grad": 204, "mag": 102}, [900]),
    "meg/sample/sample_audvis_trunc_raw_sss.fif": ({"grad": 204, "mag": 102}, [301]),
    "tiny_bids/sub-01/ses-eeg/eeg/sub-01_ses-eeg_task-rest_eeg.vhdr": ({"eeg": 64}, [10000]),
}
PLAUSIBLE = {
    "eeg": (1e-6, 2e-3),
    "mag": (2e-14, 1e-11),
    "grad": (5e-13, 5e-11),
}  # SI units; tiny_bids holds a 2 mV test signal


def segments_of(raw):
    good, cuts = masks.annotated(raw)
    return np.diff(masks.split_at(true_runs(good), cuts)).ravel().tolist()


@pytest.mark.filterwarnings("ignore::eigenrhythm.EigenrhythmWarning")
@pytest.mark.parametrize("name", REAL)
def test_real_files_have_the_right_types_units_and_segments(real_data, name):
    raw, (counts, lengths) = read_recording(real_data / name), REAL[name]
    channels.infer_types(raw)
    channels.normalise_eeg(raw, None)
    types = channels.choose_types(raw.info, None)
    assert {kind: raw.get_channel_types().count(kind) for kind in types} == counts
    assert segments_of(raw) == lengths
    for kind in types:
        assert PLAUSIBLE[kind][0] < np.median(raw.get_data(kind).std(axis=1)) < PLAUSIBLE[kind][1]
    if "eeglab" in name:
        assert fit_model(cleaned(raw).signal, 12, 2.0)["stability_index"] < 1
    else:
        with pytest.raises(EigenrhythmError, match=r"too short.* at least [\d.]+ s"):
            fit_model(cleaned(raw, sfreq=90).signal, 12, 2.0)


def test_kit_and_bti_find_their_digitised_heads(real_data):
    for name in ("formats/kit/test.sqd", "formats/bti/test_pdf_linux"):
        info = read_recording(real_data / name).info
        assert len(info["dig"]) > 400
        assert 0.04 < info["dev_head_t"]["trans"][2, 3] < 0.07


@pytest.mark.parametrize(
    ("name", "victim"),
    [
        ("formats/edf/test.edf", "test.edf"),
        ("formats/bdf/test.bdf", "test.bdf"),
        ("formats/brainvision/test.vhdr", "test.eeg"),
        ("formats/eeglab/test_raw.set", "test_raw.fdt"),
        ("formats/kit/test.sqd", "test.sqd"),
        ("formats/bti/test_pdf_linux", "test_pdf_linux"),
        ("formats/fieldtrip/BTI_raw_v7.mat", "BTI_raw_v7.mat"),
        ("formats/fif/test_ctf_comp_raw.fif", "test_ctf_comp_raw.fif"),
        ("meg/emptyroom/141027_cropped_90Hz_raw.fif", "141027_cropped_90Hz_raw.fif"),
        (CTF, "*.ds/*.meg4"),
    ],
)
@pytest.mark.parametrize("preload", [True, False])
def test_truncated_files_are_refused(real_data, tmp_path, name, victim, preload):
    source = real_data / name
    shutil.copytree(source.parent, tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    file = next(tmp_path.glob(victim))
    file.write_bytes(file.read_bytes()[: int(0.8 * file.stat().st_size) | 1])
    before = listing(tmp_path)
    with pytest.raises(EigenrhythmError, match=f"^{source.name} (is truncated|could not be read)"):
        read_recording(tmp_path / source.name, preload=preload)
    assert listing(tmp_path) == before


def test_gaps_in_a_discontinuous_edf(tmp_path, rng):
    def fields(width, *values):
        return "".join(str(value).ljust(width) for value in values)

    header = fields(8, 0) + fields(80, "X X X X", "Startdate X X X X")
    header += (
        fields(8, "01.01.20", "00.00.00", 768) + fields(44, "EDF+D") + fields(8, 5, 1) + "2   "
    )
    header += fields(16, "O1", "EDF Annotations") + fields(80, "", "") + fields(8, "uV", "")
    header += fields(8, -99, -1, 99, 1, -32768, -32768, 32767, 32767) + fields(80, "", "")
    header += fields(8, 100, 16) + fields(32, "", "")
    records = [
        rng.integers(-999, 999, 100).astype("<i2").tobytes()
        + f"+{t}\x14\x14".encode().ljust(32, b"\0")
        for t in (0, 1, 2, 7, 8)
    ]
    (tmp_path / "a.edf").write_bytes(header.encode() + b"".join(records))
    assert segments_of(read_recording(tmp_path / "a.edf")) == [300, 200]


def test_split_files_are_one_recording_and_a_missing_part_is_refused(tmp_path, rng):
    raw = eeg_raw(rng, seconds=200)
    first, *rest = raw.save(tmp_path / "a_raw.fif", split_size="1.6MB", verbose="error")
    assert companions(first) == rest != []
    assert read_recording(first).n_times == raw.n_times
    rest[-1].unlink()
    with pytest.raises(EigenrhythmError, match="next file"):
        read_recording(first)


def test_epochs_keep_their_edges_and_events(tmp_path, rng):
    raw, events = eeg_raw(rng), np.array([[400, 0, 1], [1400, 0, 2], [3000, 0, 1]])
    epochs = mne.Epochs(raw, events, {"a": 1, "b": 2}, -1, 1.995, baseline=None, verbose="error")
    epochs.save(tmp_path / "x-epo.fif", verbose="error")
    read = read_recording(tmp_path / "x-epo.fif")
    assert cleaned(read.copy()).signal.lengths.tolist() == [360] * 3
    found = [(each["onset"], each["trial_type"]) for each in masks.annotated_events(read)]
    assert found == [(1, "a"), (4, "b"), (7, "a")]


NAMES, TIMES = ["left V1", "right V1", "PCC"], np.arange(600) / 120
WRITERS = {
    "plain.npy": lambda path, x: np.save(path, x),
    "turned.npy": lambda path, x: np.save(path, x.T),
    "plain.mat": lambda path, x: scipy.io.savemat(path, {"ts": x.T}),
    "bare.csv": lambda path, x: np.savetxt(path, x.T, delimiter=","),
    "wide.tsv": lambda path, x: np.savetxt(path, x, delimiter="\t"),
    "numbered.csv": lambda path, x: pd.DataFrame(x.T).to_csv(path, index=False),
    "indexed.csv": lambda path, x: pd.DataFrame(x.T).to_csv(path),
    "named.mat": lambda path, x: scipy.io.savemat(path, {"x": x, "Fs": 120, "labels": NAMES}),
    "named.csv": lambda path, x: pd.DataFrame(x.T, pd.Index(TIMES, name="Time"), NAMES).to_csv(
        path, sep=";", decimal=",", encoding="utf-16"
    ),
    "named-rows.csv": lambda path, x: pd.DataFrame(x, NAMES).to_csv(path, header=False),
    "named.nc": lambda path, x: xr.DataArray(x.T, {"time": TIMES, "roi": NAMES}).to_netcdf(path),
    "named_raw.fif": lambda path, x: mne.io.RawArray(x, mne.create_info(NAMES, 120)).save(
        path, fmt="double"
    ),
}


@pytest.mark.parametrize("name", WRITERS)
def test_parcels_made_elsewhere(tmp_path, rng, name):
    values, has_rate = rng.standard_normal((3, 600)), name.startswith(("named.", "named_"))
    WRITERS[name](tmp_path / name, values)
    raw = read_recording(tmp_path / name, None if has_rate else 120)
    np.testing.assert_allclose(raw.get_data(), values, rtol=1e-12)
    assert (raw.info["sfreq"], set(raw.get_channel_types())) == (120, {"misc"})
    assert (raw.ch_names == NAMES) == name.startswith("named")
    if not name.endswith("fif"):
        with pytest.raises(EigenrhythmError, match="says 120 Hz" if has_rate else "sampling rate"):
            read_recording(tmp_path / name, 250 if has_rate else None)


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ((200, 300), "which axis"),
        ((20, 600, 8), "which axis"),
        ((1001, 5000), "limit"),
        ((9,), "shape"),
    ],
)
def test_doubtful_arrays_are_refused(tmp_path, shape, message):
    np.save(tmp_path / "a.npy", np.zeros(shape, np.float32))
    with pytest.raises(EigenrhythmError, match=message):
        read_recording(tmp_path / "a.npy", 120)


def test_fieldtrip_eeg_trials(tmp_path, rng):
    raw, trials, times = eeg_raw(rng, 6), np.empty(2, object), np.empty(2, object)
    trials[0], trials[1] = np.split(1e6 * raw.get_data(), [500], axis=1)
    times[0], times[1] = raw.times[:500], raw.times[:700]
    data = {"trial": trials, "time": times, "label": np.array(raw.ch_names, object)}
    scipy.io.savemat(tmp_path / "a.mat", {"data": data})
    with pytest.warns(EigenrhythmWarning, match="taken as microvolts"):
        read = read_recording(tmp_path / "a.mat")
    np.testing.assert_allclose(read.get_data("eeg"), raw.get_data())
    assert segments_of(read) == [500, 700]


CSV = "time,V1,M1\n" + "".join(f"{n / 100},{n % 3}.5,{-n % 4}\n" for n in range(12))


@pytest.mark.parametrize(
    "text",
    [
        "sep=,\n" + CSV,
        "# exported on Monday\n" + CSV + ",,\n,,\n",
        CSV.replace("\n", ",\n"),
        CSV.replace("0.05,", ",,\n0.05,"),
        CSV.replace(",", " "),
        CSV.replace(",", ";").replace(".", ","),
        "".join("{1},{2},{0}\n".format(*line.split(",")) for line in CSV.splitlines()),
    ],
    ids=["sep", "comment", "trailing", "empty row", "spaces", "decimal commas", "time last"],
)
def test_a_csv_as_people_save_it(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    raw, n = read_recording(tmp_path / "a.csv"), np.arange(12)
    assert (raw.ch_names, raw.info["sfreq"]) == (["V1", "M1"], 100)
    np.testing.assert_array_equal(raw.get_data(), [n % 3 + 0.5, -n % 4])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0.05,", ",", "column time has an empty cell"),
        ("0.05,", "0.0,", "does not always rise"),
        ("0.05,2.5", "0.05,#DIV/0!", "'#DIV/0!' in the column V1"),
    ],
)
def test_a_faulty_csv_is_refused_with_the_place(tmp_path, old, new, cause):
    (tmp_path / "a.csv").write_text(CSV.replace(old, new))
    with pytest.raises(EigenrhythmError, match=cause):
        read_recording(tmp_path / "a.csv", 100)


@pytest.mark.parametrize("count", [0, 77])
@pytest.mark.parametrize(
    ("dtype", "gain", "offset"), [("<i2", 1, 0), ("<i4", 1, 0), ("<i4", 50, 9e5)]
)
def test_neuroscan_without_a_true_sample_count(tmp_path, dtype, gain, offset, count):
    digits = np.round(gain * microvolts() + offset).astype(dtype)
    raw = read_recording(write_cnt(tmp_path / "a.cnt", digits, count))
    np.testing.assert_allclose(raw.get_data(), 1e-6 * digits, rtol=1e-6)


@pytest.mark.parametrize("damage", ["no directory", "no closing tags", "last buffer"])
def test_a_fif_is_truncated_only_if_samples_are_lost(tmp_path, rng, damage):
    raw, path = eeg_raw(rng, 5), tmp_path / "a_raw.fif"
    raw.save(path, verbose="error")
    content = bytearray(path.read_bytes())
    if damage == "no directory":  # the pointer to it is the second tag
        content[52:56] = len(content).to_bytes(4, "big")
    else:  # two ends of blocks and an empty tag follow the last second of data
        del content[-36 if damage == "no closing tags" else -56 - (16 + 4 * 8 * 200) :]
    path.write_bytes(content)
    if damage == "last buffer":
        with pytest.raises(EigenrhythmError, match="truncated"):
            read_recording(path)
    else:
        np.testing.assert_allclose(read_recording(path).get_data(), raw.get_data(), rtol=1e-6)


def test_brainvision_units_in_another_spelling_and_marks_as_comments(tmp_path, rng):
    raw, marks = eeg_raw(rng, 5), [{"onset": 400, "duration": 200, "description": "BAD_x"}]
    marks[0]["type"] = "Comment"
    named = {"ch_names": raw.ch_names, "fname_base": "a", "folder_out": tmp_path}
    pybv.write_brainvision(data=raw.get_data(), sfreq=200, events=marks, **named)
    path = tmp_path / "a.vhdr"
    path.write_text(path.read_text().replace("µV", "microV"))
    read = read_recording(path)
    np.testing.assert_allclose(read.get_data("eeg"), raw.get_data(), rtol=1e-5)
    assert segments_of(read) == [400, 400]
