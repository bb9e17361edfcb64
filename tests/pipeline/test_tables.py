import csv
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from eigenrhythm import SSE
from eigenrhythm.core.files import read_json, set_provenance
from eigenrhythm.methods.sse.workflow.plan import COLUMNS
from eigenrhythm.methods.sse.workflow.tables import mode_rows, phenotype_row
from eigenrhythm.pipeline.result_tables import read_table, write_table
from eigenrhythm.stages.inputs.tables.events import read_events
from tests.helpers import rhythm_in_noise


def test_ids_and_missing_values_survive_a_round_trip(tmp_path):
    path = str(tmp_path / "phenotypes.tsv")
    write_table(
        path, [{"subject": "NA", "run": "01", "iaf_hz": np.nan}, {"subject": "007", "run": ""}]
    )
    table = read_table(path)
    assert table[["subject", "run"]].to_numpy().tolist() == [["NA", "01"], ["007", ""]]
    assert table["iaf_hz"].isna().all()
    with pytest.raises(KeyError, match="surprise"):
        write_table(path, [{"surprise": 1}])


def test_sidecars_give_the_range_of_each_band(tmp_path):
    set_provenance({"settings": {"bands": {"alpha": [7, 13], "low_alpha": [7, 9.5]}}})
    try:
        rows = [{"alpha_power": 1, "low_alpha_power": 1}]
        write_table(str(tmp_path / "phenotypes.tsv"), rows, described_in=COLUMNS)
        write_table(str(tmp_path / "sse_modes.tsv"), [], described_in=COLUMNS)
    finally:
        set_provenance(None)
    named, listed = (read_json(tmp_path / f"{name}.json") for name in ("phenotypes", "sse_modes"))
    assert named["alpha_power"]["Description"].endswith(" alpha (7 to 13 Hz).")
    assert named["low_alpha_power"]["Description"].endswith(" low_alpha (7 to 9.5 Hz).")
    assert listed["band"]["Levels"] == {"alpha": "7 to 13 Hz", "low_alpha": "7 to 9.5 Hz"}


def test_a_band_that_was_not_tested_has_no_count(rng):
    sse = SSE(n_permutations=99, band=(7, 13)).fit(rhythm_in_noise(rng), 120)
    row, modes = phenotype_row(sse), pd.DataFrame(mode_rows(sse))
    assert row["alpha_n_modes"] == len(modes) > 0
    assert row["alpha_damping_time_s"] == modes["corrected_damping_time_s"].item()
    assert np.isnan([row["theta_n_modes"], row["beta_n_modes"]]).all()
    assert row["alpha_power"] > row["beta_power"] > 0


PIECES = st.sampled_from([*"=+-@'\"\t\r\n ;,1.ea\uff1d", "SUM(A1)", "inf"])
TEXTS = st.lists(PIECES, min_size=1, max_size=5).map("".join)


def is_run_by_a_spreadsheet(cell):
    try:
        return not np.isfinite(float(cell))
    except ValueError:
        return cell.lstrip().startswith(tuple("=+-@\uff1d")) or cell.startswith(tuple("\t\r"))


@settings(max_examples=40)
@given(cells=st.lists(TEXTS, min_size=1, max_size=6), column=TEXTS)
@example(cells=["=1+1", "'=1+1", "''+", "'a", "-3", "-inf", "a\rb", " @x"], column="=age")
def test_text_stays_text_and_comes_back_as_it_was(tmp_path_factory, cells, column):
    path = tmp_path_factory.mktemp("table") / "phenotypes.tsv"
    rows = [{"subject": cell, "iaf_hz": -1.5e-20, column: cell} for cell in cells]
    write_table(str(path), rows, {column: {"Description": "A covariate."}})
    with path.open(encoding="utf-8", newline="") as file:
        header, *lines = csv.reader(file, delimiter="\t")
    written = {cell for line in (header, *lines) for cell in line}
    assert not [c for c in written if is_run_by_a_spreadsheet(c) and c.strip(" \t\r\n") != "inf"]
    assert {line[header.index("iaf_hz")] for line in lines} == {"-1.5e-20"}
    assert set(header) <= set(json.loads(path.with_suffix(".json").read_bytes()))
    table = read_table(str(path), [column])
    assert table["subject"].tolist() == table[column].tolist() == cells


def test_a_table_from_before_escaping_keeps_its_apostrophes(tmp_path):
    (tmp_path / "old.tsv").write_text("subject\tx\n'=a\t-1\n=b\t2\n")
    (tmp_path / "old.json").write_text('{"format_version": 1, "eigenrhythm_version": "0.1.0"}')
    assert read_table(str(tmp_path / "old.tsv")).values.tolist() == [["'=a", -1], ["=b", 2]]


def test_events_keep_their_names_through_our_table_and_through_a_users(tmp_path):
    path, names = tmp_path / "sub-1_events.tsv", ["+", "'-x", "-1"]
    write_table(str(path), {"onset": [1, 2, 3], "duration": [0, 0, 0], "trial_type": names})
    assert "\t'+\n" in path.read_text()
    assert read_events(path)["trial_type"].tolist() == names
    (tmp_path / "own.tsv").write_text("onset\ttrial_type\n1\t'+\n")
    assert read_events(tmp_path / "own.tsv")["trial_type"].tolist() == ["'+"]


def test_a_users_column_is_no_pattern(tmp_path):
    row, path = (
        {"subject": "1", "age<65": "y", "x<n>": "a", "<band>": "b"},
        tmp_path / "participants.tsv",
    )
    write_table(str(path), [row], {name: {"Description": "Theirs."} for name in list(row)[1:]})
    assert read_table(str(path)).to_dict("records") == [row]
