import numpy as np
import pandas as pd
import pytest

from eigenrhythm import SSE
from eigenrhythm.study.result_tables import read_table, write_table
from eigenrhythm.study.steps.sse_rows import mode_rows, phenotype_row
from tests.helpers import rhythm_in_noise


def test_ids_and_missing_values_survive_a_round_trip(tmp_path):
    path = str(tmp_path / "phenotypes.tsv")
    write_table(
        path, [{"subject": "NA", "run": "01", "iaf_hz": np.nan}, {"subject": "007", "run": ""}]
    )
    table = read_table(path)
    assert table[["subject", "run"]].to_numpy().tolist() == [["NA", "01"], ["007", ""]]
    assert table["iaf_hz"].isna().all()
    with pytest.raises(KeyError, match="does not describe"):
        write_table(path, [{"surprise": 1}])


def test_a_band_that_was_not_tested_has_no_count(rng):
    sse = SSE(n_permutations=99, band=(7, 13)).fit(rhythm_in_noise(rng), 120)
    row, modes = phenotype_row(sse), pd.DataFrame(mode_rows(sse))
    assert row["alpha_n_modes"] == len(modes) > 0
    assert row["alpha_damping_time_s"] == modes["damping_time_s"].max()
    assert np.isnan([row["theta_n_modes"], row["beta_n_modes"]]).all()
    assert row["alpha_power"] > row["beta_power"] > 0
