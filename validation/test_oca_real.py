"""Oscillators of real EEG with eyes open and closed, through the workflow at its defaults."""

import pytest

from tests.helpers import command, eyes_rows, table, write_study

SUBJECTS = ("S001", "S002", "S003")


@pytest.fixture(scope="module")
def group(real_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("oca")
    command("run", write_study(folder, eyes_rows(real_data), space="channels", methods=["oca"]))
    return folder / "results/group"


@pytest.mark.parametrize("subject", SUBJECTS)
def test_eyes_closed_alpha(real_data, group, subject):
    reference = table(real_data / "eegmmidb/welch-reference.tsv").set_index("subject")
    peak = reference.loc[subject].filter(like="hz").iloc[0]
    alpha = table(group / "oca_oscillators.tsv").query("subject == @subject and band == 'alpha'")
    strongest = alpha.query("task == 'closed'").nlargest(1, "variance").squeeze()
    own = table(group / "phenotypes.tsv").query("subject == @subject").set_index("task")
    closed, opened = 1e12 * own["oca_alpha_variance"][["closed", "open"]]
    print(
        f"\n{subject}: M = {own['oca_n_oscillators']['closed']}, {strongest['frequency_hz']:.2f} "
        f"Hz (Welch {peak}) at {strongest['peak_channel']}; alpha variance {closed:.0f} uV^2 "
        f"against {opened:.0f} with eyes open"
    )
    assert strongest["peak_channel"][0] in "POI"
    assert abs(strongest["frequency_hz"] - peak) <= 1
    assert closed > opened
