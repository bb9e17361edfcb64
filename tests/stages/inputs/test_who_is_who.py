from pathlib import Path

import mne
import numpy as np
import pytest

from eigenrhythm.cli.check import check_study
from eigenrhythm.cli.init import init_study
from eigenrhythm.stages.inputs.layouts.discover import find_recordings
from eigenrhythm.stages.inputs.layouts.versions import sketch, versions_by_samples
from eigenrhythm.stages.inputs.layouts.who_is_who import guess_entities
from tests.stages.inputs.files import NAMES, RATE, microvolts, traces, write_edf, write_set


def guessed(names):
    guesses, _ = guess_entities([Path("/data", f"{name}.edf") for name in names], Path("/data"))
    return ["|".join(each.values()).rstrip("|") for each in guesses]


# Each becomes subject|session|task|run|group.
@pytest.mark.parametrize(
    "expected",
    [
        {
            "controls/01": "controls01||||controls",
            "controls/02": "controls02||||controls",
            "patients/01": "patients01||||patients",
        },
        {"controls/01": "01||||controls", "controls/02": "02||||controls", "mci/03": "03||||mci"},
        {"H S1 EC": "HS1||EC||H", "H S1 EO": "HS1||EO||H", "H S2 EC": "HS2||EC||H"}
        | {"MDD S1 EC": "MDDS1||EC||MDD", "MDD S2  EO": "MDDS2||EO||MDD"},
        {"london/01": "london", "paris/01": "paris", "rome/01": "rome"},
        {"a/01": "a01||||a", "a/02": "a02||||a", "b/01": "b01||||b", "c/02": "c02||||c"},
        {"site1/01": "site101||||site1", "site1/02": "site102||||site1"}
        | {"site2/01": "site201||||site2"},
        {"01_patient": "patient01", "01_control": "control01"},
        {"hc/sub-01_task-a": "hc01||a", "pd/sub-01_task-b": "pd01||b"},
        {"open/01": "01||open", "closed/01": "01||closed", "eyes_open/02": "02||eyesopen"},
        {"pre_P1": "P1||pre", "post_P1": "P1||post", "pre_P2": "P2||pre"},
        {"day1/P01": "P01|day1", "day2/P01": "P01|day2", "day1/P02": "P02|day1"},
        {"subjecta-relaxed-1": "subjecta|||1", "subjecta-relaxed-2": "subjecta|||2"}
        | {"subjectb-relaxed-1": "subjectb|||1"},
        {"aaaaaaaa_s001_t000": "aaaaaaaa|s001||t000", "aaaaaaaa_s002_t000": "aaaaaaaa|s002||t000"}
        | {"b/s004_2014/01_tcp_ar/aaaaaaab_s004_t001": "aaaaaaab|s004||t001"},
        {"EEG2019-0120": "0120||||EEG2019", "EEG2019-0264": "0264||||EEG2019"}
        | {"EEG2020-0037": "0037||||EEG2020"},
        {
            "shhs1-200001": "shhs1200001",
            "shhs1-200002": "shhs1200002",
            "shhs2-200001": "shhs2200001",
        },
        {"A1_4810": "A14810", "A1_4811": "A14811", "B2_4812": "B24812"},
        {"EEG19-012": "EEG19012", "EEG19-026": "EEG19026", "EEG20-037": "EEG20037"},
        {"OpenBCI-RAW-2020-01-01": "20200101", "OpenBCI-RAW-2020-01-02": "20200102"},
        {"FA7310QW": "FA7310QW", "FA7310QX": "FA7310QX", "FA7311A0": "FA7311A0"},
        {"S001R01": "S001|||R01", "S001R02": "S001|||R02", "S002R01": "S002|||R01"},
        {
            "chb01/chb01_01": "chb01|||01",
            "chb02/chb02_16": "chb02|||16",
            "chb02/chb02_16+": "chb02|||16x2",
        },
        {"alice_1": "alice|||1", "alice_2": "alice|||2", "bob_1": "bob|||1", "eve_1": "eve|||1"},
        {"alice_open": "alice||open", "alice_closed": "alice||closed", "bob_open": "bob||open"},
        {"2021-03-04_P01_rest": "P01", "2021-07-01_P02_rest": "P02", "2022-05-06_P03_rest": "P03"},
        {"P01_20210304": "P01|20210304", "P01_20210901": "P01|20210901"}
        | {"P02_20210304": "P02|20210304"},
        {"04.03.2021 10-15 S7": "S7", "04.03.2021 11-45 S8": "S8"},
        {"2021/01": "202101||||2021", "2021/02": "202102||||2021", "2022/01": "202201||||2022"},
        {"P01/P01_rest": "P01", "P02/02_rest": "P02"},
        {"subject_3_rest": "3||rest", "subject_3_math": "3||math"},
        {"01_smith": "01", "02_jones": "02", "03_li": "03"},
        {"01_rest": "01", "02_rest": "02", "02_rest_2": "02|||2"},
    ],
    ids=lambda expected: next(iter(expected)),
)
def test_names_of_files(expected):
    assert dict(zip(expected, guessed(expected), strict=True)) == expected


def test_folders_are_one_recording_and_system_files_none(tmp_path):
    inside = ("a.mefd/C3.timd/C3.segd/x.tdat", "b.DS/b.meg4", "b.DS/hz.ds/hz.meg4", "c.mff/1.bin")
    others = ("ct_sparse.fif", "sub-1_acq-crosstalk_meg.fif", "d_markers.sqd", "d.sqd")
    for name in (*inside, *others):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert [path.name for path in find_recordings(tmp_path)] == ["a.mefd", "b.DS", "c.mff", "d.sqd"]


@pytest.mark.parametrize(
    ("names", "unsettled"),
    [
        (["P1_1", "P1_2", "P2_1"], []),
        (["01_run1", "01_run2", "02_run1"], []),
        (["A1_01", "A1_02", "B2_01"], ["A1_01", "A1_02", "B2_01"]),
        (
            ["shhs1-200001", "shhs1-200002", "shhs2-200001"],
            ["shhs1-200001", "shhs1-200002", "shhs2-200001"],
        ),
        (["P1_1", "P2_1", "P2_1+"], ["P2_1", "P2_1+"]),
    ],
)
def test_names_that_leave_it_open_are_named(names, unsettled):
    _, doubts = guess_entities([Path("/data", f"{name}.edf") for name in names], Path("/data"))
    assert [file.stem for files in doubts.values() for file in files] == unsettled


def test_a_cleaned_copy_counts_once(tmp_path, capsys):
    data, config = tmp_path / "data", tmp_path / "study" / "config.yaml"
    for number, copy in enumerate(["clean/P0.set", "raw/P1_filtered.set", "P2_final.set"]):
        values = microvolts(number, 40)
        write_edf(data / f"raw/P{number}.edf", traces(values))
        values = mne.filter.filter_data(values - values.mean(0), RATE, 1, 30, verbose="error")
        write_set(data / copy, values[:, 3 * RATE :])
    init_study(data, config)
    table = config.with_name("recordings.tsv")
    assert [line.split("\t")[::4] for line in table.read_text().splitlines()[1:]] == [
        [f"P{n}", f"../data/raw/P{n}.edf"] for n in range(3)
    ]
    assert "other versions" in capsys.readouterr().out
    table.write_text(table.read_text() + "P9\t\t\t\t../data/P2_final.set\n")
    assert check_study(config) == 1
    assert "sub-P9: It and sub-P2 are versions of one" in capsys.readouterr().out


def test_a_shared_spike_and_tone_are_no_likeness():
    tone, sketches = 100 * np.sin(2 * np.pi * 10 * np.arange(20 * RATE) / RATE), []
    for seed in range(20):
        values = microvolts(seed, 20)
        values[0, 500] += 1e5
        values[-1] += tone
        sketches.append(sketch(values, NAMES, RATE))
    assert versions_by_samples(sketches) == {}
