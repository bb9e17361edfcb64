"""The demo, cut down to three people, from simulated sensors to the report."""

import subprocess
import sys
import zipfile

import numpy as np
import pytest

import eigenrhythm
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.study.parts import named
from tests.demo_agreement import check_both_generators_are_confirmed
from tests.helpers import command, planned_rules, steps_of, table
from tests.small_demo import small_demo
from tests.study.report.browser import check_report

pytestmark = pytest.mark.workflow

OCA_MAPS = {"oca_summary", "oca_group_figures"}
AFTER_SSE = {"tables", "bayes", "questions", "statistics_figures", "pages", "report"}
AFTER_SSE |= {"agreement", "agreement_figures"}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    changes = {"methods": ["sse", "oca"], "keep_intermediates": True, "sse": {"n_permutations": 99}}
    small_demo(folder, 3, ["easy"], statistics={"questions": ["iaf_hz ~ age"]}, **changes)
    command("demo", folder, "--cores", 2)
    return folder


@pytest.mark.parametrize("method", ["sse", "oca"])
def test_planted_generators_are_found_at_their_frequency_and_place(demo, method):
    found = table(demo / f"group/figures/{method}/recovery.tsv")
    assert len(found) == 6
    np.testing.assert_allclose(found["estimated_hz"], found["planted_hz"], atol=0.3)
    lobes = eigenrhythm.load(demo / "template/parcellation.nc")["lobe"].to_series()
    assert lobes[found["peak_channel"]].tolist() == found["generator"].tolist()
    assert (demo / "report.html").read_text().count("6 of 6 planted rhythms were found") == 2
    assert (demo / "group/figures/sse/alpha_component-1.png").exists()


def test_sse_and_oca_confirm_each_other(demo):
    check_both_generators_are_confirmed(demo)


def test_the_report_works_in_a_browser(demo):
    check_report(demo / "report.html")


def test_parcels_are_uncorrelated(demo):
    signal = eigenrhythm.load(demo / "sub-01/sub-01_task-easy_desc-orthogonal_signal.nc")["signal"]
    np.testing.assert_allclose(np.corrcoef(signal), np.eye(38), atol=1e-5)
    assert signal.attrs["units"] == "T"


def test_only_the_report_reads_the_truth(demo):
    assert planned_rules(demo / "config.yaml") == set()
    assert planned_rules(demo / "config.yaml", "--forcerun", "truth") == {
        "truth",
        "sse_group_figures",
        "oca_group_figures",
        "pages",
        "report",
    }


@pytest.mark.parametrize(
    ("old", "new", "first"),
    [
        ("n_permutations", "order: 8\n  n_permutations", {"oca_group_figures"}),
        ("atlas: aal38", "orthogonalize: false\n  atlas: aal38", OCA_MAPS),
        (
            "atlas: aal38",
            "atlas: aal16",
            {"parcellation", "parcellate", "orthogonalize", *OCA_MAPS},
        ),
    ],
)
def test_changes_rerun_nothing_upstream(demo, old, new, first):
    (demo / "changed.yaml").write_text((demo / "config.yaml").read_text().replace(old, new))
    assert planned_rules(demo / "changed.yaml") == {
        *first,
        *(step.name for step in named(["sse"])[0].steps),
        *AFTER_SSE,
    }


def test_snakemake_itself_sees_the_same_study(demo):
    words = [sys.executable, "-m", "snakemake", "-n", "--configfile", demo / "config.yaml"]
    done = subprocess.run(words, cwd=workflow_root(), capture_output=True, text=True, check=True)
    assert "Nothing to be done" in done.stdout + done.stderr


def test_the_wheel_carries_the_workflow(tmp_path):
    words = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(words, cwd=workflow_root(), check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path)
    # Run from the folder that holds the unpacked wheel, which Python then imports first.
    printed = command("demo", "study", "-n", "--verbose", cwd=tmp_path)
    assert f"{tmp_path}/eigenrhythm/_workflow" in printed
    assert steps_of("sse", "oca") - {"reliability"} <= set(printed.split())  # it has no repeats
    for shipped in ("_workflow/scripts/step.py", "methods/sse/workflow/columns.tsv"):
        assert (tmp_path / "eigenrhythm" / shipped).exists()
    assert (tmp_path / "eigenrhythm/study/report/report.html").exists()
