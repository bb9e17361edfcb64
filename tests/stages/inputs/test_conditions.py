from types import SimpleNamespace

import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eigenrhythm import EigenrhythmError, EigenrhythmWarning
from eigenrhythm.core.grouping import collected_warnings
from eigenrhythm.core.runs import true_runs
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.signals import read_signal
from eigenrhythm.stages.cleaning.workflow.steps import clean_recording
from eigenrhythm.stages.inputs.conditions import Markers, find_blocks
from eigenrhythm.stages.inputs.tables.events import read_events
from eigenrhythm.stages.sources.orthogonalize import orthogonalizer
from eigenrhythm.stages.sources.workflow.leakage import remove_leakage
from eigenrhythm.study.config_file import load_config
from eigenrhythm.study.plan import Study
from tests.helpers import eeg_raw, write_study

EYES = {"open": ["eyes open"], "closed": ["eyes closed"]}


def markers_of(events, end=100.0):
    onsets, durations, labels = zip(*sorted(events), strict=True)
    return Markers(np.array(onsets, float), np.array(durations, float), list(labels), end)


def spans(events, name="a", ignored=(), labels=None):
    labels = labels or {"a": ["A"], "b": ["B"]}
    asked = {"parts": [[each, None, None] for each in labels], "labels": labels}
    asked |= {"wanted": list(labels).index(name), "ignored": list(ignored)}
    return (true_runs(find_blocks(markers_of(events), 10_000, 100, asked).own) / 100).tolist()


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([(5, 20, "A"), (30, 20, "B"), (60, 90, "A")], [[5, 25], [60, 100]]),
        ([(5, 0, "A"), (30, np.nan, "B"), (60, 0.01, "A")], [[5, 30], [60, 100]]),
        ([*((t, 0, "A") for t in range(0, 40, 2)), (40, 0, "B")], [[0, 40]]),
        ([(0, 9.99, "A"), (10, 10, "A"), (20, 0, "B")], [[0, 20]]),
        ([(0, 0, "A"), (38, 0, "pause"), (40, 0, "B")], [[0, 38]]),
        ([(0, 0, "A"), (0.2, 0, "tone"), (9, 0, "Response/R 1"), (40, 0, "B")], [[0, 40]]),
        ([(0, 0, "A"), (9, 0.4, "Eye blink"), (38, 0, "hand movement"), (40, 0, "B")], [[0, 38]]),
        ([(0, 40, "A"), (9, 0, "tone"), (40, 0, "B")], [[0, 40]]),
        ([(0, 0, "Comment/ a"), (40, 0, "B")], [[0, 40]]),
    ],
)
def test_what_labels_mark(events, expected):
    with collected_warnings() as said:
        assert spans(events) == expected
    assert not said


def test_doubtful_time_is_left_out_and_said():
    events = [(0, 0, "A"), (10, 0, "tone 3"), (40, 0, "B")]
    with pytest.warns(EigenrhythmWarning, match="'tone 3', which leaves 30 s.*ignore_markers"):
        assert spans(events) == [[0, 10]]
    assert spans(events, ignored=["tone*"]) == [[0, 40]]
    with pytest.warns(EigenrhythmWarning, match="10 s of a are also another"):
        assert spans([(0, 50, "A"), (40, 60, "B")]) == [[0, 40]]
    with pytest.raises(EigenrhythmError, match=r"no event labelled 'A'.*labels are: 'B', 'EO'"):
        spans([(0, 0, "EO"), (40, 0, "B")])
    with pytest.raises(EigenrhythmError, match="must be in seconds"):
        spans([(0, 0, "A"), (30_000, 0, "B"), (60_000, 0, "A")])


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.dictionaries(st.integers(1, 99), st.sampled_from("ABC")))
def test_each_second_belongs_to_the_last_marker(by_second):
    by_second[0] = "A"
    events = [(second, 0, label) for second, label in by_second.items()]
    plain = [by_second[max(t for t in by_second if t <= now)] == "A" for now in range(100)]
    with collected_warnings():
        assert spans(events) == true_runs(np.array(plain)).tolist()
    assert markers_of(events).totals()["A"] == sum(plain)


def cleaned_study(folder, rows, duration=None, **source):
    """Each recording's signal, quality and events, from the workflow's own step."""
    study, found = (
        Study(
            load_config(
                [
                    write_study(
                        folder,
                        rows,
                        input=source,
                        space="channels",
                        preprocess={"duration": duration},
                    )
                ]
            )
        ),
        {},
    )
    for stem, recording in study.recordings.items():
        wildcards, name = {"recording": stem}, f"{folder}/{recording.name}"
        made = SimpleNamespace(signal=f"{name}.nc", info=f"{name}-info.fif", sidecar=f"{name}.json")
        made.annotations = [f"{name}_events.tsv"]
        files = SimpleNamespace(recording=study.recording_files(wildcards), decisions=[])
        with collected_warnings():
            clean_recording(Job(files, made, study.settings("clean", wildcards)))
        events = read_events(made.annotations[0])
        found[recording.entities["task"]] = (*read_signal(made.signal), events)
    return found


def placed(signal):
    return np.column_stack([signal.onsets, signal.lengths / signal.sfreq]).tolist()


@pytest.fixture
def raw(rng):
    """Its eyes are closed from 20 to 30 s, and alpha is then far above the artefact limit."""
    raw = eeg_raw(rng, 50, first_samp=700)
    louder = 1 + 4 * ((raw.times >= 20) & (raw.times < 30))
    return raw.apply_function(lambda channel: channel * louder)


def saved(raw, path, events=()):
    raw = raw.copy().set_annotations(
        mne.Annotations(*zip(*events, strict=True)) if events else None
    )
    raw.save(path, fmt="double", verbose="error")
    return {"subject": "1", "path": path}


def test_blocks_equal_the_same_data_in_a_file_of_its_own(raw, tmp_path):
    events = [(2, 0, "Eyes Open"), (20, 0, "eyes_closed"), (30, 0, "Eyes Open"), (40, 2, "BAD")]
    row = saved(raw, tmp_path / "a_raw.fif", [*events, (25, 0, "tone")])
    found = cleaned_study(tmp_path, [row], conditions=EYES, ignore_markers=["tone"])
    (opened, quality, own), (closed, closed_quality, closed_events) = found["open"], found["closed"]
    assert (placed(opened), placed(closed)) == ([[2, 18], [30, 10], [42, 8]], [[20, 10]])
    assert (quality["recorded_seconds"], quality["bad_seconds"]) == (38, {"annotated as bad": 2})
    assert closed_quality["bad_seconds"] == {}
    assert (own["onset"].tolist(), closed_events["onset"].tolist()) == ([2, 30], [20, 25])
    apart = saved(raw.copy().crop(20, 30, include_tmax=False), tmp_path / "b_raw.fif")
    np.testing.assert_array_equal(closed.data, cleaned_study(tmp_path, [apart])[""][0].data)


def test_start_and_stop_share_bad_channels(raw, tmp_path):
    raw.apply_function(lambda channel: channel * (raw.times < 35), picks="C3")
    row = saved(raw, tmp_path / "a_raw.fif")
    rows = [row | {"task": "a", "stop": 20}, row | {"task": "b", "start": 30}]
    found = cleaned_study(tmp_path, rows)
    assert [placed(signal) for signal, *_ in found.values()] == [[[0, 20]], [[30, 20]]]
    assert [list(quality["bad_channels"]) for _, quality, _ in found.values()] == [["C3"]] * 2
    shortened = cleaned_study(tmp_path, rows, duration=12).values()
    assert [placed(signal) for signal, *_ in shortened] == [[[0, 12]], [[30, 12]]]
    for wrong, message in (
        ({"start": 15}, "share some of its time"),
        ({"start": 30_000}, "file lasts 50 s"),
        ({"start": "0:30"}, "number of seconds"),
        ({"stop": 25}, "not after its start"),
    ):
        with pytest.raises(EigenrhythmError, match=message):
            cleaned_study(tmp_path, [rows[0], rows[1] | wrong])


def test_bad_rows_of_events_tables_part_a_file(raw, tmp_path):
    row = saved(raw, tmp_path / "a_raw.fif", [(5, 1, "BAD_cough"), (8, 0, "replaced")])
    (tmp_path / "a.tsv").write_text("onset\tduration\ttrial_type\n20\t30\tBAD_b\n3\t0\ttone\n")
    (tmp_path / "b.tsv").write_text("onset\tduration\ttrial_type\n0\t30\tBAD_a\n")
    found = cleaned_study(tmp_path, [row | {"task": t, "events": f"{t}.tsv"} for t in "ab"])
    assert (placed(found["a"][0]), placed(found["b"][0])) == ([[0, 5], [6, 14]], [[30, 20]])
    assert found["a"][2].values.tolist() == [[3, 0, "tone"]]


def test_labels_from_a_trigger_channel_and_from_epochs(raw, tmp_path):
    codes = np.full((1, raw.n_times), 65280.0)
    codes[0, [400, 401, 4000, 6000]] += [10, 10, 20, 10]
    trigger = mne.io.RawArray(codes, mne.create_info(["Status"], 200, "stim"), 700, verbose="error")
    row = saved(raw.copy().add_channels([trigger]), tmp_path / "a_raw.fif")
    found = cleaned_study(tmp_path, [row], conditions={"open": 10, "closed": 20})
    assert (placed(found["open"][0]), placed(found["closed"][0])) == (
        [[2, 18], [30, 20]],
        [[20, 10]],
    )

    events = [[1700, 0, 1], [2700, 0, 2], [3700, 0, 1]]
    names = {"eyes open": 1, "eyes closed": 2}
    epochs = mne.Epochs(raw, np.array(events), names, -1, 2.995, None, verbose="error")
    epochs.save(path := tmp_path / "a-epo.fif", verbose="error")
    found = cleaned_study(tmp_path, [{"subject": "1", "path": path}], conditions=EYES)
    assert (placed(found["open"][0]), placed(found["closed"][0])) == ([[0, 4], [8, 4]], [[4, 4]])


def test_names_of_conditions(tmp_path):
    tasks = ("1 rest", "1 walk", "2 open", "2 closed")
    rows = [{"subject": each[0], "task": each[2:], "path": each} for each in tasks]
    for each in tasks:
        (tmp_path / each).touch()

    def names(**source):
        config = write_study(tmp_path, rows, input={"conditions": EYES} | source)
        return [(e.name[4:], e.condition) for e in Study(load_config([config])).recordings.values()]

    apart = [("2_task-closed", ""), ("2_task-open", "")]
    assert names(exclude={"sub-1_task-open": "blinks", "task-walk": "moved"}) == [
        ("1_task-closed_run-rest", "closed"),
        *apart,
    ]
    assert names(select={"task": "rest"}) == [("1_task-closed", "closed"), ("1_task-open", "open")]
    with pytest.raises(EigenrhythmError, match="EO is given for a and for b"):
        names(conditions={"a": ["eo"], "b": ["EO"]})


def test_conditions_share_one_spatial_filter(raw, tmp_path):
    row = saved(raw, tmp_path / "a_raw.fif", [(0, 0, "eyes open"), (20, 10, "eyes closed")])
    signals = [signal for signal, *_ in cleaned_study(tmp_path, [row], conditions=EYES).values()]
    files, made = [f"{tmp_path}/sub-1_task-{name}.nc" for name in ("closed", "open")], []
    for own, other in (files, files[::-1]):
        output = SimpleNamespace(signal=f"{own}.out.nc")
        remove_leakage(Job(SimpleNamespace(signal=own, siblings=[other]), output, {}))
        made.append(read_signal(output.signal)[0])
    mixing = orthogonalizer(np.cov(np.hstack([each.data for each in signals])))
    for before, after in zip(signals, made, strict=True):
        assert placed(after) == placed(before)
        np.testing.assert_allclose(after.data, mixing @ before.data, atol=1e-10)
