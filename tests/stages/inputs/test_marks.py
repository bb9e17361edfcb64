"""What users marked as bad in another program counts, and costs no more than it must."""

import shutil

import mne
import numpy as np
import pytest
import scipy.io

from eigenrhythm import EigenrhythmError
from eigenrhythm.stages.cleaning.clean import clean
from eigenrhythm.stages.cleaning.settings import CleanSettings
from eigenrhythm.stages.cleaning.workflow.config import Preprocess
from eigenrhythm.stages.inputs import masks
from eigenrhythm.stages.inputs.in_memory import as_signal
from eigenrhythm.stages.inputs.read import read_recording
from tests.helpers import cleaned
from tests.stages.cleaning.test_artefacts import decided
from tests.stages.inputs.files import (
    NAMES,
    RATE,
    in_bids,
    microvolts,
    traces,
    tsv,
    write_brainvision,
    write_edf,
    write_set,
)

X = microvolts()
EPOCHS = X.reshape(12, 6, -1).swapaxes(0, 1)
AS_THEY_ARE = {"eyes_and_heart": None, "muscle": None, "bad_channels": "amplitude"}


def with_a_bad_interval(folder, form, seconds):
    """In F3, from the second second on."""
    marker = f"Bad Interval,,{2 * RATE + 1},{seconds * RATE},3"
    if form == "brainvision":
        return write_brainvision(folder / "a.vhdr", X, [marker])
    if form == "converted to bids":
        table = tsv(("onset", "duration", "trial_type"), (2, seconds, "Bad Interval/"))
        return write_brainvision(in_bids(folder, ".vhdr", events_tsv=table), X, [marker])
    if form == "bids":
        table = tsv(("onset", "duration", "trial_type", "channel"), (2, seconds, "BAD_pop", "f3"))
        return write_set(in_bids(folder, events_tsv=table), X)
    texts = [b"+%d\x14\x14\0" % second for second in range(12)]
    texts[0] += b"+2\x15%d\x14BAD_pop@@F3\x14\0" % seconds
    return write_edf(folder / "a.edf", traces(X), texts, "EDF+C")


@pytest.mark.parametrize("form", ["brainvision", "converted to bids", "bids", "edf"])
def test_a_bad_interval_of_one_channel_costs_that_channel_or_a_little_time(tmp_path, form):
    long = cleaned(with_a_bad_interval(tmp_path / "long", form, 9), **AS_THEY_ARE)
    assert (long.bad_channels, long.signal.duration) == ({"F3": "marked bad in the file"}, 12)
    path = with_a_bad_interval(tmp_path / "brief", form, 1)
    brief = cleaned(path, **AS_THEY_ARE)
    assert (brief.bad_channels, brief.bad_seconds) == ({}, {"annotated as bad": 1})
    assert cleaned(path, channel_roles={"F3": "other"}, **AS_THEY_ARE).signal.duration == 12


@pytest.mark.parametrize("fault", ["marked", "flat"])
def test_such_a_channel_stays_out_when_its_session_has_decided(tmp_path, fault):
    values = X.copy()
    values[2, 2 * RATE : 11 * RATE] *= fault == "marked"
    path = with_a_bad_interval(tmp_path, "brainvision", 9)
    path = path if fault == "marked" else write_brainvision(path, values)
    settings = CleanSettings(**Preprocess(**AS_THEY_ARE).for_cleaning(False))
    decisions = decided({"a": read_recording(path)}, settings)["a"]
    result = clean(read_recording(path), settings, decisions=decisions)
    assert (list(result.bad_channels), result.signal.duration) == (["F3"], 12)


def test_an_estimator_skips_the_intervals_of_the_channels_that_it_uses():
    raw = mne.io.RawArray(1e-6 * X, mne.create_info(NAMES, RATE, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([1, 5], [1, 3], "BAD", ch_names=[["F3"], ["O1"]]))
    raw.info["bads"] = ["O1"]
    assert as_signal(raw, None).duration == 11


@pytest.mark.parametrize("field", ["rejmanual", "rejthresh", "icarejjp", "rejglobal"])
def test_eeglabs_rejected_epochs(tmp_path, field):
    marks = {field: [0, 1, 0, 0, 1, 0], "rejkurt": [], "rejmanualcol": [1, 1, 0.78]}
    signal = cleaned(write_set(tmp_path / "a.set", EPOCHS, reject=marks), **AS_THEY_ARE).signal
    assert signal.onsets.tolist() == [0, 4, 6, 10]
    with pytest.raises(EigenrhythmError, match=f"{field} marks 3 epochs, and it has 6"):
        read_recording(write_set(tmp_path / "a.set", EPOCHS, reject={field: [0, 1, 0]}))


def test_eeglabs_flagged_components_and_channels(tmp_path, rng):
    mixing, sphere = rng.normal(size=(2, 11, 11))
    values = np.vstack([X[:1], mixing @ X[1:]])
    fields = {
        "icaweights": np.linalg.inv(sphere @ mixing),
        "icasphere": sphere,
        "icawinv": mixing,
        "icachansind": np.arange(2.0, 13),
        "reject": {"gcompreject": np.arange(11) == 3},
        "chanlocs": np.array([(n, n == "O1") for n in NAMES], [("labels", "O"), ("badchan", "O")]),
    }
    raw = read_recording(write_set(tmp_path / "a.set", values, **fields), preload=False)
    values[1:] -= np.outer(mixing[:, 3], X[4])
    np.testing.assert_allclose(1e6 * raw.get_data(), values, atol=0.01)
    assert raw.info["bads"] == ["O1"]


def test_fieldtrips_marked_artefacts(tmp_path):
    data = {
        "trial": np.fromiter(EPOCHS[:2], object),
        "time": np.fromiter([np.arange(320) / RATE] * 2, object),
        "label": np.array([f"roi {n}" for n in range(12)], object),
        "sampleinfo": [[1001, 1320], [2001, 2320]],
        "cfg": {"artfctdef": {"visual": {"artifact": [[1301, 2010]]}, "reject": "complete"}},
    }
    scipy.io.savemat(tmp_path / "a.mat", {"data": data})
    good = masks.annotated(read_recording(tmp_path / "a.mat"))[0]
    assert np.flatnonzero(~good).tolist() == list(range(300, 330))


def test_ctfs_bad_trials(real_data, tmp_path):
    source = real_data / "formats/ctf/testdata_ctf_short_discontinuous.ds"
    path = shutil.copytree(source, tmp_path / source.name, copy_function=shutil.copyfile)
    path.chmod(0o755)
    (path / "ClassFile.cls").write_text(
        "".join(
            f"CLASSGROUPID:\n3\nNAME:\n{name}\nCLASSID:\n1\nNUMBER OF TRIALS:\n1\nLIST OF TRIALS:\n"
            f"TRIAL NUMBER\n      +{trial}\n\n\n"
            for name, trial in (("BAD", 1), ("Average", 0))
        )
    )
    assert masks.annotated(read_recording(path))[0].tolist() == [True] * 1201 + [False] * 1201


def test_bad_spans_within_mnes_epochs(tmp_path):
    raw = mne.io.RawArray(1e-6 * X, mne.create_info(NAMES, RATE, "eeg"), 333, verbose="error")
    raw.set_annotations(mne.Annotations([3.5, 9], [1, 1], "BAD", ch_names=[[], ["O1"]]))
    epochs = mne.make_fixed_length_epochs(raw, 2, reject_by_annotation=False, verbose="error")
    epochs[1:].save(tmp_path / "a-epo.fif", verbose="error")
    read = read_recording(tmp_path / "a-epo.fif")
    assert np.flatnonzero(~masks.annotated(read)[0]).tolist() == list(range(240, 400))
    assert np.flatnonzero(masks.marked_in(read, ["O1"])).tolist() == list(range(1120, 1280))


def test_gdfs_rejected_trials(tmp_path, monkeypatch):
    raw = mne.io.RawArray(1e-6 * X, mne.create_info(NAMES, RATE, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([2, 2], [3, 3], ["768", "1023"]))
    monkeypatch.setattr(mne.io, "read_raw", lambda *_, **__: raw)  # nothing at hand writes GDF
    (tmp_path / "a.gdf").write_text("GDF")
    assert (~masks.annotated(read_recording(tmp_path / "a.gdf"))[0]).sum() == 3 * RATE
