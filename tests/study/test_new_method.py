"""A method is one folder, one rule file and one line in the list of parts."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from eigenrhythm.core.resources import workflow_root
from tests.helpers import UNTOUCHED, command, eeg_raw, small_study, table

pytestmark = pytest.mark.workflow

TOY = Path(__file__).with_name("toy")
TABLES = ("scores", "patterns")


def checkout_with_the_toy(folder):
    for name in ("src", "workflow", "scripts", "resources", "config", "envs"):
        shutil.copytree(workflow_root() / name, folder / name)
    shutil.copy(workflow_root() / "Snakefile", folder)
    shutil.copytree(TOY, package := folder / "src/eigenrhythm/methods/toy")
    shutil.move(package / "toy.smk", folder / "workflow/rules")
    parts = folder / "src/eigenrhythm/study/parts.py"
    line = '    __import__("eigenrhythm.methods.toy.workflow", fromlist="PART").PART,\n'
    parts.write_text(parts.read_text().replace("    gp.PART,\n", f"    gp.PART,\n{line}"))
    return package


def test_a_toy_method_reaches_the_config_the_phenotypes_and_the_report(tmp_path):
    package = checkout_with_the_toy(tmp_path / "checkout")
    options = {"env": os.environ | {"PYTHONPATH": str(tmp_path / "checkout/src")}}

    def planned():
        printed = command("run", config, "-n", **options)
        return set(re.findall(r"^(?:local)?rule (\w+):", printed, re.M)) - {"all"}

    asked = {"questions": ["toy_size ~ age", "log(toy_size_map) ~ age"]}
    own = {"methods": ["sse", "toy"], "toy": {"gian": 2}, "input": {"participants": "people.tsv"}}
    config = small_study(tmp_path / "study", 4, statistics=asked, **own)
    (config.parent / "people.tsv").write_text("subject\tage\n0\t21\n1\t34\n2\t47\n3\t68\n")
    assert "Did you mean toy.gain?" in command("check", config, expect=1, **options)
    config.write_text(config.read_text().replace("gian: 2", "gain: 1000000"))
    assert re.search(r"and 28,0\d\d MB of disk", command("check", config, **options))
    command("run", config, **options)
    size = (sizes := table(config.parent / "results/group/phenotypes.tsv")["toy_size"]).median()
    assert 5 < size < 30  # microvolts
    page = (config.parent / "results/report.html").read_text()
    assert f"The median size is {size:.1f}." in page
    assert '<a href="#toy" id="to:toy">Size' in page
    assert '<section id="tab:toy">\n<h2 id="toy">' in page
    assert "Pearson, K. (1894)" in page
    of_measure, of_map = table(config.parent / "results/group/statistics_effects.tsv").itertuples()
    assert of_measure.estimate == pytest.approx(np.polyfit([21, 34, 47, 68], sizes, 1)[0])
    assert (of_map.status, of_map.n_places) == ("estimated", 8)
    drawn = {path.stem for path in config.parent.glob("results/group/figures/statistics/*.png")}
    assert {"question-1", "test-2", "test-2_data"} <= drawn
    rhythms = table(config.parent / "results/group/rhythms.tsv")
    confirmed = rhythms[rhythms["methods"] == "sse toy"]
    assert len(confirmed)
    assert confirmed["toy_frequency_hz"].between(9.5, 10.5).all()
    assert "at least two of SSE and TOY confirm" in page
    assert planned() == set()

    (package / "size.py").write_text((package / "size.py").read_text().replace("std", "var"))
    rerun = planned()
    assert {"toy", "tables", "report"} <= rerun
    assert rerun.isdisjoint({"clean", "null", "modes", "networks"})


def test_a_toy_methods_results_predict_a_group(tmp_path, rng):
    checkout_with_the_toy(tmp_path / "checkout")
    options = {"env": os.environ | {"PYTHONPATH": str(tmp_path / "checkout/src")}}
    (folder := tmp_path / "study").mkdir()
    groups = ["control", "patient"] * 6
    for person, group in enumerate(groups):
        raw = eeg_raw(rng, 12, 120).set_montage("fsaverage_1005")
        raw["P4"] = raw.get_data("P4") * (1.6 if group == "patient" else 1)
        raw.save(folder / f"{person}_raw.fif", verbose="error")
    rows = "".join(f"{person}\t{group}\tno\n" for person, group in enumerate(groups))
    (people := folder / "people.tsv").write_text(f"subject\tgroup\tsecret\n{rows}")
    asked = {"questions": [{"outcome": "group"}], "n_permutations": 199, "alpha": 0.1}
    own = {"methods": ["toy"], "input": {"participants": people.name}, "preprocess": UNTOUCHED}
    config = small_study(folder, 11, prediction=asked, **own)
    assert "at least 12 people, and there are 11" in command("check", config, expect=1, **options)
    command("run", small_study(folder, 12, prediction=asked, **own), "--cores", 1, **options)
    scores, patterns = (table(folder / f"results/group/prediction_{n}.tsv") for n in TABLES)
    assert " ".join(scores.columns[:7]) == "outcome features metric score ci_low ci_high p_value"
    assert scores["features"].tolist() == ["toy"] * 2 + ["covariates"] * 2 + ["quality"] * 2
    assert (scores["n_features"][0], scores["score"][0]) == (9, 1)
    assert patterns["channel"][patterns["pattern"].idxmax()] == "P4"
    assert list(table(folder / "results/group/participants.tsv")) == ["subject", "group"]
    overview, _, rest = (
        (folder / "results/report.html").read_text().partition('id="tab:recordings"')
    )
    assert "The model predicts group in new people from toy" in overview
    assert "Where the evidence lies" in rest
    assert "Haufe, S." in rest
