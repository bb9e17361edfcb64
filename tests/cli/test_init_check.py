"""What init and check print, and the configs that init writes."""

import re

import mne
import pytest
import yaml

from eigenrhythm.cli.main import main
from eigenrhythm.core.grouping import by_kind, by_text
from tests.helpers import eeg_raw, table, write_study


def save(raw, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    raw.save(path, fmt="double", verbose="error")
    return path


def said(capsys, *words, expect=0):
    assert main(list(map(str, words))) == expect
    return "".join(capsys.readouterr())


def test_messages_of_one_kind_share_a_line():
    short = [(f"s{n}", f"It has {60 - n} s, and Cz, P{n} ('a b') are flat.") for n in range(9)]
    others = [("s1", "A high-pass at 2 Hz."), ("s2", "A low-pass at 2 Hz.")]
    assert by_kind(short + others) == [
        "9 recordings (s0, s1, s2, s3, ...), as in s8: It has 52 s, and Cz, P8 ('a b') are flat.",
        "s1: A high-pass at 2 Hz.",
        "s2: A low-pass at 2 Hz.",
    ]
    assert by_kind(short[:2]) == by_text(short[:2]) == [": ".join(each) for each in short[:2]]
    assert by_text((name, "No.") for name in "abcde") == ["a, b, c, d, e: No."]


def test_a_hundred_people_with_one_quirk_make_a_few_lines(tmp_path, rng, capsys):
    rows, whole = [], eeg_raw(rng, 40, 120)
    for person in range(100):
        data = eeg_raw(rng, 40, 120).get_data()
        data[person % 8] = 37.3e-6  # constant, with a variance that rounding leaves above 0
        raw = mne.io.RawArray(data, whole.info, verbose="error")
        rows.append({"subject": person, "path": save(raw, tmp_path / f"data/{person}_raw.fif")})
    printed = said(capsys, "check", write_study(tmp_path, rows, space="channels"))
    assert re.search(r"^- 100 recordings .* Flat or missing", printed, re.M)
    assert "Channels: 7\n" in printed
    assert len(printed.splitlines()) <= 12


def test_init_offers_the_labels_as_conditions(tmp_path, rng, capsys):
    labels = ["Comment/Eyes Open", "EC", "Comment/Eyes Open", "end"]
    for name in ("controls/01", "controls/02", "patients/01"):
        raw = eeg_raw(rng, 62).set_annotations(mne.Annotations([0, 15, 45, 60], 0, labels))
        save(raw, tmp_path / f"data/{name}_raw.fif")
    printed = said(capsys, "init", tmp_path / "data", "-o", config := tmp_path / "config.yaml")
    for expected in ("of 3 participant", "Eyes Open: 90 s in 3 file", "EC: 90 s", "end: 6 s"):
        assert expected in printed
    assert table(tmp_path / "recordings.tsv")["group"].tolist() == [*["controls"] * 2, "patients"]
    assert "conditions" not in yaml.safe_load(config.read_text())["input"]
    config.write_text(re.sub(r"^  # (?=conditions|  )", "  ", config.read_text(), flags=re.M))
    conditions = yaml.safe_load(config.read_text())["input"]["conditions"]
    assert conditions == {"open": ["Comment/Eyes Open"], "closed": ["EC"]}
    printed = said(capsys, "check", config)
    assert "6 recording(s) of 3" in printed
    assert "Seconds: 30\n" in printed


def test_init_and_check_agree_on_a_bids_data_set(tmp_path, rng, capsys):
    root = tmp_path / "bids"
    for name in ("1_task-r_acq-pre", "1_task-r_acq-post", "2_task-r_acq-pre"):
        save(eeg_raw(rng), root / f"sub-{name[0]}/meg/sub-{name}_meg.fif")
    (root / "dataset_description.json").write_text("{}")
    (root / "sub-1/meg/sub-1_acq-crosstalk_meg.fif").write_text("no signals")
    (root / "sub-1/eeg").mkdir()
    (root / "sub-1/eeg/sub-1_task-r_acq-pre_eeg.edf").touch()
    link = root / "sub-2/meg/sub-2_task-r_acq-post_meg.fif"
    link.symlink_to("../../.git/annex/objects/aa/bb/MD5E-s1--0.fif")
    printed = said(capsys, "init", root, "-o", config := tmp_path / "config.yaml")
    assert re.search("Left out: sub-2_task-r_run-post: .* datalad get", printed)
    assert "3 recording(s) of 2" in said(capsys, "check", config)
    config.write_text("input: {bids: bids, select: {datatype: meg}}\nspace: channels")
    assert "datalad get" in said(capsys, "check", config, expect=1)


@pytest.mark.parametrize("level", [0.1e-6, 187.5e-6, 3276.7e-6])
def test_a_constant_channel_is_left_out(tmp_path, rng, capsys, level):
    raw = eeg_raw(rng).apply_function(lambda x: 0 * x + level, picks="C3")
    save(raw, tmp_path / "data/s1_raw.fif")
    assert "left out: C3" in said(capsys, "init", tmp_path / "data", "-o", tmp_path / "c.yaml")
    assert "Rank: 7\n" in said(capsys, "check", tmp_path / "c.yaml")


def test_init_and_check_announce_the_average_where_references_differ(tmp_path, rng, capsys):
    save(eeg_raw(rng).set_eeg_reference(["C3"], verbose="error"), tmp_path / "data/s1_raw.fif")
    save(eeg_raw(rng).set_eeg_reference(verbose="error"), tmp_path / "data/s2_raw.fif")
    config, announced = tmp_path / "c.yaml", "all are brought to the average"
    assert announced in said(capsys, "init", tmp_path / "data", "-o", config)
    assert announced in (checked := said(capsys, "check", config))
    assert "reference differs" not in checked
    kept = "preprocess:\n  average_reference: false"
    config.write_text(config.read_text().replace("preprocess:", kept))
    assert "reference differs" in said(capsys, "check", config)
