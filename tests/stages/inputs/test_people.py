import openpyxl
import pytest

from eigenrhythm import EigenrhythmError, EigenrhythmWarning
from eigenrhythm.core.grouping import collected_warnings
from eigenrhythm.stages.inputs.tables.recordings import read_participants
from eigenrhythm.study.config import Config
from eigenrhythm.study.plan import Study


def column(folder, cells, beside=""):
    path = folder / "people.tsv"
    rows = (f"s{index}\t{cell}\t{beside}\n" for index, cell in enumerate(cells))
    path.write_text("subject\tx\tother\n" + "".join(rows))
    with collected_warnings() as said:
        values = [row["x"] for row in read_participants(path).values()]
    return values, said


AGES = ["21", "45", "78", "33"]


@pytest.mark.parametrize(
    ("rest", "sign"),
    [
        *((AGES, sign) for sign in ("?", "-", "\u2013", ".", "n.a.", "#N/A", "unknown", "missing")),
        *((["M", "F"], sign) for sign in ("?", "-", "n.a.")),
    ],
)
def test_signs_for_a_missing_value(tmp_path, rest, sign):
    values, said = column(tmp_path, [sign, *rest])
    assert values == ["", *rest]
    assert f"column x: {sign!r} in 1 row" in said[0]


def asked_about(folder, cells, name="x", questions=("iaf_hz ~ x",), **source):
    """The column as a study with this question has it."""
    people = "".join(f"{n}\t{cell}\n" for n, cell in enumerate(cells))
    (folder / "p.tsv").write_text(f"subject\t{name}\n{people}")
    (folder / "r.csv").write_text(
        "subject,path\n" + "".join(f"{n},{n}\n" for n in range(len(cells)))
    )
    source |= {"recordings": folder / "r.csv", "participants": folder / "p.tsv"}
    config = Config(input=source, output=folder / "out", statistics={"questions": list(questions)})
    return [row[name] for row in Study(config, strict=False).covariates.values()]


@pytest.mark.parametrize(
    ("rest", "code"),
    [
        *((AGES, code) for code in ("-999", "999", "-999.0", "9999", "-99", "-9", "-1", "888")),
        (["M", "F"], "-999"),
        (["1", "2"], "9"),
        (["70", "72", "75"], "99"),
        (["5", "8", "12"], "-1"),
        (["-2.5", "0.1", "3"], "-999"),
    ],
)
def test_only_the_user_settles_a_likely_code(tmp_path, rest, code):
    cells = [code, *rest]
    with pytest.raises(EigenrhythmError, match=rf"input.missing_values: {{x: \[{code}\]}}"):
        asked_about(tmp_path, cells)
    assert asked_about(tmp_path, cells, questions=()) == cells
    assert asked_about(tmp_path, cells, missing_values={"X": [float(code)]}) == ["", *rest]
    if rest[0] != "M":
        assert asked_about(tmp_path, cells, missing_values={"x": []}) == cells


def test_codes_for_a_column_that_no_table_has(tmp_path):
    with pytest.raises(EigenrhythmError, match="missing_values names y, and the covariates are: x"):
        asked_about(tmp_path, AGES, missing_values={"y": [9]})


def test_the_age_at_which_bids_stops_counting(tmp_path):
    with pytest.warns(EigenrhythmWarning, match=r"89\+ are read as 89"):
        assert asked_about(tmp_path, ["89+", *AGES], "age", ["iaf_hz ~ age"]) == ["89", *AGES]


@pytest.mark.parametrize(
    "cells",
    [
        ["99", *AGES],
        ["999", "640", "1210"],
        ["-1", "0", "1"],
        ["-1", "2", "3", "0"],
        ["9", "0", "1", "2"],
        ["-99", "-40", "100"],
        ["+", "-", "+"],
        ["left", "right", "unknown"],
        ["1.250", "2.375", "3"],
        ["01", "02", "10"],
    ],
)
def test_true_values_stay(tmp_path, cells):
    assert column(tmp_path, cells) == (cells, [])
    assert asked_about(tmp_path, cells) == cells


@pytest.mark.parametrize(
    ("cells", "beside", "expected"),
    [
        (["1,250,000", "12,500", "900"], "", ["1250000", "12500", "900"]),
        (["1,250.5", "12,500"], "", ["1250.5", "12500"]),
        (["1.250,5", "12.500"], "", ["1250.5", "12500"]),
        (["1 250", "12'500", "3\u00a0000,5"], "", ["1250", "12500", "3000.5"]),
        (["1,250", "950", "870"], "", ["1250", "950", "870"]),
        (["1.250", "950", "870"], "1,5", ["1250", "950", "870"]),
        (["1,250", "12,500"], "1.5", ["1250", "12500"]),
        (["1,250", "12,500"], "1,5", ["1.250", "12.500"]),
        (["98,5", "99", "97,25", "NA"], "", ["98.5", "99", "97.25", "NA"]),
        (["20,5", "-999", "31,5"], "", ["20.5", "-999", "31.5"]),
        (["\u22121.5", "2"], "", ["-1.5", "2"]),
    ],
)
def test_separators_in_numbers(tmp_path, cells, beside, expected):
    assert column(tmp_path, cells, beside)[0] == expected


@pytest.mark.parametrize(("cells", "beside"), [(["1.250", "950", "870"], ""), (["1.250"], "1,5")])
def test_a_point_that_may_part_thousands_is_refused(tmp_path, cells, beside):
    with pytest.raises(EigenrhythmError, match=r"column x: the point in '1\.250' may mark"):
        column(tmp_path, cells, beside)


@pytest.mark.parametrize("below", ["Total,65\n", "Mean,32.5\nSD,17.7\n", ",65\n", "TOTAL (n=2),\n"])
def test_totals_are_not_people(tmp_path, below):
    (path := tmp_path / "people.csv").write_text(f"subject,age\nAB,20\nSD,45\n{below}")
    with pytest.warns(EigenrhythmWarning, match="not people|no subject"):
        assert read_participants(path) == {"AB": {"age": "20"}, "SD": {"age": "45"}}


def test_line_breaks_in_cells(tmp_path):
    expected = {"1": {"age in years": "20", "note": "tired, slow ok"}}
    path = tmp_path / "people.csv"
    path.write_text('subject,"age\nin years",note\n1,20,"tired, slow\r\nok"\n')
    assert read_participants(path) == expected
    book = openpyxl.Workbook()
    book.active.append(["subject", "age\nin years", "note"])
    book.active.append([1, 20, "tired, slow\nok"])
    book.save(tmp_path / "people.xlsx")
    assert read_participants(tmp_path / "people.xlsx") == expected
    for rows in ('1,20,"tired\n2,30,slow"\n', '1,20,ok\n2,30,"slow\n', '1,"20,a\n2,3,b\n3,4",c\n'):
        path.write_text(f"subject,age,note\n{rows}")
        with pytest.raises(EigenrhythmError, match="stray quote"):
            read_participants(path)


def study_of(folder, files, **source):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return Study(Config(input=source, output=folder.parent / "results"))


def bids(folder, names, tables=None, **source):
    files = dict.fromkeys(["dataset_description.json", *names], "{}") | (tables or {})
    return study_of(folder / "bids", files, bids=folder / "bids", **source)


def test_recordings_that_differ_only_in_acq(tmp_path):
    names = [f"sub-{s}/eeg/sub-{s}_task-r_acq-{a}_run-1_eeg.edf" for s, a in ("1a", "1b", "2a")]
    assert bids(tmp_path, names).covariates == {
        "sub-1_task-r_run-a1": {"acq": "a", "run": "1"},
        "sub-1_task-r_run-b1": {"acq": "b", "run": "1"},
        "sub-2_task-r_run-a1": {"acq": "a", "run": "1"},
    }
    only = bids(tmp_path, names, select={"acq": "b"})
    assert only.covariates == {"sub-1_task-r_run-1": {"acq": "b"}}
    without = bids(tmp_path, names, exclude={"sub-1_acq-b": "moved", "sub-2_run-1": "asleep"})
    assert [each.path.name for each in without.recordings.values()] == [names[0][10:]]


def test_sessions_tables_and_names_in_another_case(tmp_path):
    names = [
        "sub-a/ses-1/eeg/sub-a_ses-1_task-rest_eeg.edf",
        "sub-a/ses-2/EEG/sub-a_ses-2_task-rest_EEG.EDF",
        "sub-b/ses-1/eeg/sub-b_ses-1_task-Rest_eeg.edf",
    ]
    tables = {
        "participants.tsv": "participant_id\tage\tsex\nsub-a\t20\tF\nsub-B\t30\tM\n",
        "sub-a/sub-a_sessions.tsv": "session_id\tage\tdrug\nses-1\tn/a\ton\nses-2\t22\toff\n",
        "task-REST_events.tsv": "onset\n",
    }
    with pytest.warns(EigenrhythmWarning, match="task Rest is taken to be rest"):
        study = bids(tmp_path, names, tables)
    assert study.covariates == {
        "sub-a_ses-1_task-rest": {"age": "20", "sex": "F", "drug": "on"},
        "sub-a_ses-2_task-rest": {"age": "22", "sex": "F", "drug": "off"},
        "sub-b_ses-1_task-rest": {"age": "30", "sex": "M", "drug": ""},
    }
    assert all(each.files()[-1].endswith("REST_events.tsv") for each in study.recordings.values())


def test_a_faulty_table_of_a_data_set_stops_only_questions(tmp_path):
    names, header = ["sub-1/eeg/sub-1_task-r_eeg.edf"], "participant_id\tage\nsub-1\t20\n"
    twice = bids(tmp_path, names, {"participants.tsv": header + "sub-1\t20\n"})
    assert twice.participants == {"1": {"age": "20"}}
    with pytest.warns(EigenrhythmWarning, match=r"left out .* participants\.tsv, line 3"):
        assert bids(tmp_path, names, {"participants.tsv": header + "sub-1\t21\n"}).recordings
    asked = {"statistics": {"questions": ["iaf_hz ~ age"]}, "output": tmp_path / "results"}
    with pytest.raises(EigenrhythmError, match="listed twice"):
        Study(Config(input={"bids": tmp_path / "bids"}, **asked))


def test_bids_meg_of_each_maker(tmp_path):
    names = [
        "sub-1/meg/sub-1_task-r_meg/c,rfDC",
        "sub-2/meg/sub-2_task-r_meg.con",
        "sub-2/meg/sub-2_task-r_markers.sqd",
        "sub-3/meg/sub-3_task-r_meg.fif",
        "sub-3/meg/sub-3_acq-crosstalk_meg.fif",
        "sub-3/meg/sub-3_acq-calibration_meg.dat",
        "sub-4/meg/sub-4_task-r_meg.pdf/c,rfDC",
    ]
    found = [each.path.name[13:] for each in bids(tmp_path, names).recordings.values()]
    assert found == ["meg", "meg.con", "meg.fif", "meg.pdf"]


def test_only_meg_has_empty_rooms(tmp_path):
    names = ["sub-1/eeg/sub-1_task-noise_eeg.edf", "sub-2/meg/sub-2_task-noise_meg.fif"]
    assert list(bids(tmp_path, names).recordings) == ["sub-1/sub-1_task-noise"]


def test_covariates_of_sessions_and_of_recordings(tmp_path):
    files = {
        "r.csv": "subject,session,path,kss,exclude\n1,pre,a.edf,3,-\n1,post,b.edf,?,\n1,3,c.edf,5",
        "p.csv": "subject,session,sex,score\n1,pre,F,10\n1,Post,,12\n",
    } | dict.fromkeys(["a.edf", "b.edf", "c.edf"], "")
    folder = tmp_path / "data"
    with collected_warnings() as said:
        study = study_of(folder, files, recordings=folder / "r.csv", participants=folder / "p.csv")
    assert (study.participants, study.excluded) == ({"1": {"sex": "F"}}, [])
    assert study.covariates == {
        "sub-1_ses-pre": {"sex": "F", "score": "10", "kss": "3"},
        "sub-1_ses-post": {"sex": "F", "score": "12", "kss": ""},
        "sub-1_ses-3": {"sex": "F", "score": "", "kss": "5"},
    }
    assert "such as sub-1_ses-3, have no row with their session" in said[-1]
