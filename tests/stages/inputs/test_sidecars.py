"""BIDS sidecars add to a recording, and their quirks do not cost it."""

import json
import shutil
import warnings

import mne
import mne_bids
import numpy as np
import pytest

from eigenrhythm import EigenrhythmError, EigenrhythmWarning
from eigenrhythm.core.recording_files import companions, is_recording_folder
from eigenrhythm.stages.inputs.masks import annotated_events
from eigenrhythm.stages.inputs.read import read_recording
from tests.helpers import cleaned, listing
from tests.stages.inputs.files import (
    NAMES,
    RATE,
    in_bids,
    microvolts,
    traces,
    tsv,
    write_edf,
    write_set,
)

X = microvolts()
EVENTS = ("onset", "duration", "trial_type", "value")


@pytest.mark.parametrize("kind", ["n/a", "", "EEG", "eeg", "OTHER"])
def test_types_that_say_nothing_leave_the_names_to_decide(tmp_path, rng, kind):
    names, values = [*NAMES, "VEOG", "X", "Y", "Z"], np.vstack([X, 300 * X[:4]])
    values[2] = 3000 * rng.normal(size=X.shape[1])
    table = tsv(("name", "type", "units"), *((name, kind, "n/a") for name in names))
    result = cleaned(write_set(in_bids(tmp_path, channels_tsv=table), values, names))
    assert result.signal.ch_names == [name for name in NAMES if name != "F3"]
    assert (list(result.bad_channels), result.signal.unit) == (["F3"], "V")


def test_types_and_status_apply_in_any_case_and_order(tmp_path):
    special = {"Fp1": ("VEOG", "good"), "Fp2": ("ACCEL", "n/a"), "Cz": ("\uff25EG.", "Bad")}
    rows = [(name.upper(), *special.get(name, ("EEG", "good"))) for name in reversed(NAMES)]
    raw = read_recording(
        write_set(in_bids(tmp_path, channels_tsv=tsv(("name", "type", "status"), *rows)), X)
    )
    assert (raw.get_channel_types()[:3], raw.info["bads"]) == (["eog", "misc", "eeg"], ["Cz"])


def test_numbered_channels_take_the_tables_names_aloud(tmp_path):
    path = in_bids(tmp_path, channels_tsv=tsv(("name", "type"), *((n, "EEG") for n in NAMES)))
    with pytest.warns(EigenrhythmWarning, match="matched by their order"):
        assert read_recording(write_set(path, X, [f"Ch{n}" for n in range(12)])).ch_names == NAMES


def test_the_table_gives_the_unit_that_an_edf_lacks(tmp_path):
    table = tsv(("name", "type", "units"), *((name, "EEG", "microV") for name in NAMES))
    raw = read_recording(
        write_edf(in_bids(tmp_path, ".edf", channels_tsv=table), traces(X, unit=""))
    )
    np.testing.assert_allclose(raw.get_data(), 1e-6 * X, atol=1e-8)
    assert cleaned(raw).signal.unit == "V"


@pytest.mark.parametrize(("in_file", "in_table"), [(True, False), (True, True), (False, True)])
def test_joins_hold_whether_the_file_or_the_table_has_them(tmp_path, in_file, in_table):
    rows = [((n * RATE - 0.5) / RATE, 900, "STATUS", "boundary") for n in (3, 7) if in_table]
    path = in_bids(tmp_path, events_tsv=tsv(EVENTS, *rows, (10, "n/a", "tone", 3)))
    raw = read_recording(write_set(path, X, joins=[3 * RATE, 7 * RATE] * in_file))
    assert [tuple(each.values()) for each in annotated_events(raw)] == [(10, 0, "tone")]
    assert cleaned(raw).signal.lengths.tolist() == [360, 480, 600]


def test_bad_spans_of_the_file_and_of_the_table_both_count(tmp_path):
    raw = mne.io.RawArray(1e-14 * X, mne.create_info(12, RATE, "mag"), 777, verbose="error")
    raw.set_annotations(mne.Annotations(2, 2, "BAD_movement"))
    table = tsv(EVENTS, (1, 0, "start", 1), (8, 1, "artefact", "bad_blink"))
    raw.save(path := in_bids(tmp_path, ".fif", "meg", events_tsv=table), verbose="error")
    result = cleaned(path)
    assert result.signal.onsets.tolist() == [0, 4, 9]
    assert result.bad_seconds == {"annotated as bad": 3}


@pytest.mark.parametrize(
    ("sidecars", "warning"),
    [
        ({"events_json": "[]", "events_tsv": tsv(EVENTS, (0, "n/a", "n/a", "boundary"))}, None),
        ({"events_tsv": ""}, None),
        ({"eeg_json": '{"PowerLineFrequency": "n/a"}'}, None),
        ({"eeg_json": '\ufeff{"PowerLineFrequency": "50"}'}, None),
        ({"eeg_json": '{"PowerLineFrequency": 50,}'}, "eeg.json is not"),
        ({"eeg_json": '{"SamplingFrequency": 500}'}, "says 500 Hz"),
        ({"events_tsv": tsv(EVENTS, ("n/a", 0, "a", 1))}, "events.tsv have no usable time"),
        ({"events_tsv": tsv(EVENTS, (4800, 0, "a", 1))}, "events.tsv lie outside"),
        ({"channels_tsv": tsv(("name", "type"), ("Iz", "EEG"))}, "channels.tsv lists 1"),
    ],
)
def test_quirks_that_spare_the_signal(tmp_path, sidecars, warning):
    path = write_set(in_bids(tmp_path, **sidecars), X)
    (tmp_path / "sub-01/sub-01_scans.tsv").write_text("acq_time\n2017-05-02T17:42:60\n")
    (tmp_path / "participants.tsv").write_text("participant_id\tage\nsub-1\t89+\n")
    before = listing(tmp_path)
    with pytest.warns(EigenrhythmWarning, match=warning) if warning else warnings.catch_warnings():
        raw = read_recording(path)
    np.testing.assert_allclose(raw.get_data("eeg"), 1e-6 * X, rtol=1e-6)
    assert listing(tmp_path) == before


def test_a_bad_span_without_a_time_is_refused(tmp_path):
    path = write_set(in_bids(tmp_path, events_tsv=tsv(EVENTS, ("0:03", 2, "BAD", 1))), X)
    with pytest.raises(EigenrhythmError, match=r"events\.tsv has a row BAD"):
        read_recording(path)


@pytest.mark.parametrize("form", ["epochs", "boundaries", "edf"])
def test_epochs_of_one_second_survive(tmp_path, form):
    described = json.dumps({"RecordingType": "epoched", "EpochLength": 1})
    path = in_bids(tmp_path, ".edf" if form == "edf" else ".set", eeg_json=described)
    if form == "edf":
        write_edf(path, traces(X))
    elif form == "epochs":
        write_set(path, np.stack(np.split(X, 12, axis=1)))
    else:
        write_set(path, X, joins=range(RATE, 12 * RATE, RATE))
    assert cleaned(path).signal.lengths.tolist() == [120] * 12


@pytest.mark.parametrize("system", ["bti", "kit"])
def test_4d_and_kit_are_read_as_outside_bids(real_data, tmp_path, system):
    folder = real_data / "formats" / system
    if system == "bti":
        files = [folder / f"test_{part}_linux" for part in ("pdf", "config", "hs")]
        raw = mne.io.read_raw_bti(*files, verbose="error")
    else:
        files = [folder / f"test{part}" for part in (".sqd", "_mrk.sqd", "_elp.txt", "_hsp.txt")]
        raw = mne.io.read_raw_kit(*files, verbose="error")
    place = mne_bids.BIDSPath("01", task="rest", run="01", root=tmp_path, datatype="meg")
    mne_bids.write_raw_bids(raw, place, verbose="error")
    (path,) = (p for p in tmp_path.glob("sub-01/meg/*_meg*") if p.suffix != ".json")
    assert is_recording_folder(path) == (system == "bti")
    read, outside = read_recording(path), read_recording(files[0])
    np.testing.assert_array_equal(read.get_data("meg"), outside.get_data("meg"))
    assert read.info["dev_head_t"] == outside.info["dev_head_t"]
    assert len(read.info["dig"]) == len(outside.info["dig"])


@pytest.mark.parametrize("ending", [".set", ".fdt"])
@pytest.mark.parametrize("form", ["link", "pointer"])
def test_unfetched_content_is_named_as_such(tmp_path, ending, form):
    path = write_set(in_bids(tmp_path), X)
    file, stored = path.with_suffix(ending), tmp_path / f".git/annex/objects/aa/MD5E-s1{ending}"
    stored.parent.mkdir(parents=True)
    shutil.move(file, tmp_path / "content")
    file.symlink_to(stored) if form == "link" else file.write_text("/annex/objects/MD5E-s1\n")
    with pytest.raises(EigenrhythmError, match=rf"eeg\{ending} is a link.*datalad get"):
        read_recording(path)
    shutil.move(tmp_path / "content", stored if form == "link" else file)
    assert read_recording(path).n_times == X.shape[1]


def test_a_folder_format_is_one_recording_with_all_its_files(tmp_path):
    inner = tmp_path / "a.mefd/C3.timd/C3-000000.segd/C3-000000.tdat"
    inner.parent.mkdir(parents=True)
    inner.touch()
    assert is_recording_folder(tmp_path / "a.mefd")
    assert not is_recording_folder(tmp_path)
    assert companions(tmp_path / "a.mefd") == [inner]


def test_another_data_types_sidecar_does_not_apply(tmp_path):
    path = write_set(in_bids(tmp_path), X)
    (tmp_path / "task-rest_ieeg.json").write_text('{"PowerLineFrequency": 60}')
    assert read_recording(path).info["line_freq"] is None


def test_an_unreadable_table_that_marks_bad_channels_is_refused(tmp_path):
    path = write_set(in_bids(tmp_path, channels_tsv=tsv(("label", "status"), ("Cz", "bad"))), X)
    with pytest.raises(EigenrhythmError, match=r"marks of bad data.*column\(s\) name"):
        read_recording(path)
