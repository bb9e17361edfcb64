import openpyxl
import pytest

from eigenrhythm import EigenrhythmError, EigenrhythmWarning
from eigenrhythm.core.recording_files import companions
from eigenrhythm.stages.inputs.tables.recordings import read_participants
from eigenrhythm.study.config import Config
from eigenrhythm.study.config_file import load_config
from eigenrhythm.study.plan import Study
from tests.helpers import steps_of, write_study

TABLE = "subject\trun\tpath\n010\t01\té 1.edf\n010\t02\tb.edf\n8\tn/a\tc.edf\n"


def listed(table, **source):
    found = Study(Config(input={"recordings": table, **source}, output=table.parent / "results"))
    return list(found.recordings.values())


def read(folder, text, encoding="utf-8", **source):
    for name in ("é 1.edf", "b.edf", "c.edf"):
        (folder / name).touch()
    (folder / "r.tsv").write_bytes(text.encode(encoding))
    return listed(folder / "r.tsv", **source)


def test_ids_stay_text_and_only_listed_recordings_exist(tmp_path):
    stems = [recording.stem for recording in read(tmp_path, TABLE)]
    assert stems == ["sub-010/sub-010_run-01", "sub-010/sub-010_run-02", "sub-8/sub-8"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-16"),
        (TABLE, "utf-16-le"),
        (TABLE.replace("é", "e\u0301"), "utf-8"),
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
        (TABLE.replace("02", "01"), "line 2 and line 3 are both sub-010_run-01"),
        (TABLE.replace("c.edf", "b.edf"), "same file"),
        (TABLE.replace("c.edf", "gone.edf"), r"line 4 \(sub-8\).*gone\.edf does not exist"),
        (TABLE.replace("8\t", "0_10\t"), "share a folder"),
        (TABLE.replace("8\t", "\t"), "line 4: subject and path"),
        (TABLE.replace("run", "runs"), "Did you mean run"),
        (TABLE.replace("path", "file"), "no header with"),
        (TABLE.replace("c.edf", "c\t.edf"), "line 4: 4 cells"),
        (TABLE.replace("b.edf", '"b.edf'), "stray quote"),
        ("subject\tpath\n", "no rows"),
        (TABLE.replace("b.edf", "b\0.edf").replace("é", "e"), "is not UTF-8"),
        (TABLE.replace("subject\trun\t", "subject path\trun\tmy "), "no header with"),
    ],
)
def test_faulty_tables_are_refused_with_the_line(tmp_path, text, message):
    with pytest.raises(EigenrhythmError, match=message):
        read(tmp_path, text)


def test_a_code_page_is_never_guessed_silently(tmp_path):
    with pytest.warns(EigenrhythmWarning, match="Windows-1252, which gives 'é'"):
        assert read(tmp_path, TABLE, "cp1252") == read(tmp_path, TABLE)
    (tmp_path / "p.tsv").write_bytes(("subject\tstate\n1\t" + "покой").encode("cp1251"))
    with pytest.warns(EigenrhythmWarning, match="Windows-1252, which gives 'ïîêîé'"):
        read_participants(tmp_path / "p.tsv")


def test_a_workbook_keeps_the_zeros_that_excel_shows(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the study"])
    sheet = book.create_sheet()
    for row in (
        ["Recordings"],
        [],
        ["Subject ", "RUN", "path"],
        [10, "01", "é 1.edf"],
        ["010", 2, "b.edf"],
        [8.0, None, "c.edf"],
    ):
        sheet.append(row)
    sheet["A4"].number_format, sheet["B5"].number_format = "000", "00"
    book.save(tmp_path / "r.xlsx")
    assert read(tmp_path, TABLE) == listed(tmp_path / "r.xlsx")


def test_decimal_commas_and_oversized_tables(tmp_path):
    people = tmp_path / "people.csv"
    people.write_text("subject;age;note\n1;20,5;a,b\n2;1,250;n/a\n")
    assert read_participants(people) == {
        "1": {"age": "20.5", "note": "a,b"},
        "2": {"age": "1.250", "note": ""},
    }
    people.write_text("subject;income\n1;20\n2;1,250\n")
    with pytest.raises(EigenrhythmError, match=r"column income: .*'1,250' may mark"):
        read_participants(people)
    people.write_text("subject\n" + "1\n" * 11_000_000)
    with pytest.raises(EigenrhythmError, match="limit is 20"):
        read_participants(people)


def test_selecting_and_excluding(tmp_path):
    def names(**source):
        return [each.name for each in read(tmp_path, TABLE, **source)]

    assert names(select={"subject": "sub-010", "run": ["02"]}) == ["sub-010_run-02"]
    assert names(exclude={"sub-010": "moved"}) == ["sub-8"]
    with pytest.raises(EigenrhythmError, match=r"(?s)exclude names sub-10.*present are: 01, 02"):
        names(exclude={"sub-10": "moved"}, select={"run": 1})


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


def test_unmatched_participants_are_listed(tmp_path):
    (tmp_path / "people.csv").write_text("participant_id,age\nsub-01,20\n2,30\n")
    unmatched = study(tmp_path, input={"participants": "people.csv"}).unmatched_participants()
    assert list(unmatched.values()) == [["02"], ["2"]]


def steps_that_differ(first, second):
    job = {"recording": "sub-01/sub-01", "person": "sub-01/sub-01"}
    steps = set(steps_of("sse", "oca")) - {"simulate", "truth", "pages", "report"}
    return {step for step in steps if first.settings(step, job) != second.settings(step, job)}


@pytest.mark.parametrize(
    ("change", "steps"),
    [
        ({"sse": {"order": 8}}, {"null", "modes"}),
        ({"sse": {"alpha": 0.05}}, {"modes"}),
        ({"sse": {"band": [2, 40]}}, {"null", "modes", "agreement"}),
        (
            {"seed": 1},
            {"null", "modes", "networks", "oca", "agreement", "questions", "statistics_figures"},
        ),
        ({"oca": {"max_duration": 30}}, {"oca"}),
        ({"oca": {"n_surrogates": 99}}, {"oca_summary"}),
        ({"sources": {"atlas": "aal38"}}, {"parcellation"}),
        ({"sources": {"scale_template": True}}, {"forward"}),
        ({"sources": {"regularization": 0.1}}, {"parcellate"}),
        ({"preprocess": {"highpass": 2}}, {"clean"}),
        ({"preprocess": {"muscle": None}}, {"decompose", "clean"}),
        ({"preprocess": {"overrides": {"sub-01": {"remove": [1]}}}}, {"clean"}),
        (
            {"preprocess": {"overrides": {"sub-01": {"bad_channels": ["T7"]}}}},
            {"decompose", "clean"},
        ),
        ({"preprocess": {"overrides": {"sub-02": {"bad_channels": ["T7"]}}}}, set()),
        ({"group": {"n_splits": 9}}, {"networks"}),
        (
            {"subjects": ("00", "01")},
            {"tables", "networks", "sse_group_figures", "oca_group_figures"}
            | {"agreement", "agreement_figures", "overview"},
        ),
    ],
)
def test_each_step_gets_only_the_settings_it_reads(tmp_path, change, steps):
    assert steps_that_differ(study(tmp_path), study(tmp_path, **change)) == steps


def test_the_files_that_a_renamed_brainvision_header_names_are_watched(tmp_path):
    (tmp_path / "new.vhdr").write_text("[Common Infos]\nDataFile=old.eeg\nMarkerFile=old.vmrk\n")
    for name in ("old.eeg", "old.vmrk"):
        (tmp_path / name).touch()
    assert [file.name for file in companions(tmp_path / "new.vhdr")] == ["old.eeg", "old.vmrk"]
