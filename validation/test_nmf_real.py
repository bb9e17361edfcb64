"""Every eegmmidb recording through the workflow."""

from tests.helpers import command, table, write_study

TASKS = {"R01": "open", "R02": "closed"}


def test_the_generators_that_lead_with_eyes_closed_are_posterior(real_data, tmp_path):
    rows = [
        {"subject": path.stem[:4], "task": TASKS.get(run, "fist"), "run": run[1:], "path": path}
        for path in sorted((real_data / "eegmmidb").glob("*.edf"))
        for run in [path.stem[4:]]
    ]
    command("run", write_study(tmp_path, rows, methods=["nmf"]), "--cores", 1)
    group = tmp_path / "results/group"
    shares = table(group / "nmf_contributions.tsv").pivot_table(
        "contribution", ["generator", "hemisphere"], "task"
    )
    found = table(group / "nmf_generators.tsv").join(shares, on=["generator", "hemisphere"])
    quality = table(group / "quality.tsv").filter(regex="subject|task|run|nmf_")
    print("", quality.to_string(), found.drop(columns="status").round(3).to_string(), sep="\n")
    print(table(group / "nmf_fingerprints.tsv").to_string())
    leading = found.groupby("generator")["closed"].sum().nlargest(2).index
    assert len(leading) == 2
    assert (found[found["generator"].isin(leading)]["y"] < -0.055).all()
