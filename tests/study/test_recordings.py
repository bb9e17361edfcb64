import pytest

from eigenrhythm import EigenrhythmError
from eigenrhythm.study.config_file import load_config
from eigenrhythm.study.plan import Study
from eigenrhythm.study.recordings import read_recordings
from tests.helpers import steps_of, write_study

TABLE = "subject\trun\tpath\n010\t01\té 1.edf\n010\t02\tb.edf\n8\tn/a\tc.edf\n"


def read(folder, text, encoding="utf-8"):
    for name in ("é 1.edf", "b.edf", "c.edf"):
        (folder / name).touch()
    (folder / "r.tsv").write_bytes(text.encode(encoding))
    return read_recordings(folder / "r.tsv")


def test_ids_stay_text_and_only_listed_recordings_exist(tmp_path):
    stems = [recording.stem for recording in read(tmp_path, TABLE)]
    assert stems == ["sub-010/sub-010_run-01", "sub-010/sub-010_run-02", "sub-8/sub-8"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-16"),
        (TABLE.replace("\t", ",").replace("\n", "\r\n"), "utf-8-sig"),
        (TABLE.replace("\t", " ; "), "utf-8"),
        ("My study\n\n" + TABLE.replace("subject", " Subject ") + "\t\t\n", "utf-8"),
        (TABLE.replace("subject", "participant_id").replace("010", "sub-010"), "utf-8"),
        ("\n".join(TABLE.splitlines()[i] for i in (0, 3, 2, 1)), "utf-8"),
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == read(tmp_path, TABLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.replace("02", "01"), "lines 2 and 3 are both sub-010_run-01"),
        (TABLE.replace("c.edf", "b.edf"), "same file"),
        (TABLE.replace("c.edf", "gone.edf"), r"line 4 \(sub-8\).*gone\.edf does not exist"),
        (TABLE.replace("8\t", "0_10\t"), "share a folder"),
        (TABLE.replace("8\t", "\t"), "line 4: subject and path"),
        (TABLE.replace("run", "runs"), "Did you mean run"),
        (TABLE.replace("path", "file"), "no header with"),
        (TABLE.replace("c.edf", "c\t.edf"), "line 4: 4 cells"),
        (TABLE.replace("b.edf", '"b.edf'), "stray quote"),
        ("subject\tpath\n", "no rows"),
    ],
)
def test_faulty_tables_are_refused_with_the_line(tmp_path, text, message):
    with pytest.raises(EigenrhythmError, match=message):
        read(tmp_path, text)


def test_a_code_page_is_not_guessed(tmp_path):
    with pytest.raises(EigenrhythmError, match="line 2: this is not UTF-8"):
        read(tmp_path, TABLE, "cp1252")


def study(folder, subjects=("01", "02"), **settings):
    (folder / "data").mkdir(exist_ok=True)
    for subject in subjects:
        (folder / "data" / f"{subject}.edf").touch()
    rows = [{"subject": subject, "path": f"data/{subject}.edf"} for subject in subjects]
    return Study(load_config([write_study(folder, rows, **settings)]))


@pytest.mark.parametrize("output", [".", "data", "data/01.edf/results"])
def test_results_are_never_written_among_the_data(tmp_path, output):
    with pytest.raises(EigenrhythmError, match="folder of its own"):
        study(tmp_path, output=output)


def test_braces_in_a_path_are_refused(tmp_path):
    with pytest.raises(EigenrhythmError, match="braces"):
        study(tmp_path, subjects=["{a}"])


def test_unmatched_participants_are_listed(tmp_path):
    (tmp_path / "people.csv").write_text("participant_id,age\nsub-01,20\n2,30\n")
    unmatched = study(tmp_path, input={"participants": "people.csv"}).unmatched_participants()
    assert list(unmatched.values()) == [["02"], ["2"]]


def steps_that_differ(first, second):
    job = {"recording": "sub-01/sub-01"}
    steps = set(steps_of("sse", "oca")) - {"simulate", "truth", "report"}
    return {step for step in steps if first.settings(step, job) != second.settings(step, job)}


@pytest.mark.parametrize(
    ("change", "steps"),
    [
        ({"sse": {"order": 8}}, {"mvar", "null", "modes"}),
        ({"sse": {"alpha": 0.05}}, {"modes"}),
        ({"sse": {"band": [2, 40]}}, {"null", "modes"}),
        ({"seed": 1}, {"null", "modes", "networks", "oca"}),
        ({"oca": {"max_duration": 30}}, {"oca"}),
        ({"oca": {"n_surrogates": 99}}, {"oca_summary"}),
        ({"sources": {"atlas": "aal38"}}, {"parcellation"}),
        ({"sources": {"regularization": 0.1}}, {"beamform"}),
        ({"preprocess": {"highpass": 2}}, {"clean"}),
        ({"group": {"n_splits": 9}}, {"networks"}),
        (
            {"subjects": ("00", "01")},
            {"tables", "networks", "sse_group_figures", "oca_group_figures"},
        ),
    ],
)
def test_each_step_gets_only_the_settings_it_reads(tmp_path, change, steps):
    assert steps_that_differ(study(tmp_path), study(tmp_path, **change)) == steps
