"""Quality flags, and the parts of the methods text that all studies share."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from eigenrhythm.core.files import PROVENANCE
from eigenrhythm.stages.sources.forward import _HEIGHT_LIMITS
from eigenrhythm.study.config import Config
from eigenrhythm.study.report import references
from eigenrhythm.study.report.quality import CHECKS, flags, quality_cells
from eigenrhythm.study.report.references import cited_in
from eigenrhythm.study.report.shared_text import cleaning_text, sources_text
from eigenrhythm.study.report.software import software_text, versions_in

CHECK = {check.key: check for check in CHECKS}
SOUND = {
    **{"subject": "1", "good_s": 100, "recorded_s": 100, "n_channels": 64, "n_bad_channels": 0},
    **{
        "rank": 63,
        "ranks": {"eeg": 63},
        "notes": [],
        "bad_seconds": {},
        "head": "fsaverage, aligned",
    },
    **{"sensor_height_mm": {"eeg": {"median": 3}}, "stability_index": 0.98, "durbin_watson": 2},
}


@pytest.mark.parametrize(
    ("change", "flagged"),
    [
        ({"good_s": 70}, ["kept"]),
        ({"rank": 40}, ["rank"]),
        ({"sensor_height_mm": {"eeg": {"median": 11}}}, ["eeg_height"]),
        ({"stability_index": 1.0}, ["stability_index"]),
        ({"durbin_watson": 1.7}, ["durbin_watson"]),
        ({"rank": 62, "good_s": 97, "n_bad_channels": 1}, []),  # trifles
        ({"rank": 120, "durbin_watson": np.nan}, []),  # better than the rest, and unknown
    ],
)
def test_the_odd_one_out_is_flagged(change, flagged):
    rows = quality_cells([SOUND | change, *[SOUND] * 5])
    assert [[cell.check.key for cell in row if cell.flag] for row in rows] == [flagged, *[[]] * 5]


def test_limits_hold_for_any_study_and_outliers_need_a_narrow_crowd():
    assert flags(CHECK["kept"], np.array([0.4, 0.4])) == ["under the limit of 50%"] * 2
    assert not any(flags(CHECK["rank"], np.array([20.0, 60, 60, 60])))
    assert not any(flags(CHECK["rank"], np.array([20.0, 40, 60, 80, 100])))
    for kind, (doubtful, _) in _HEIGHT_LIMITS.items():
        assert CHECK[f"{kind}_height"].limits[1] == doubtful


@given(st.permutations(range(7)))
def test_flags_do_not_depend_on_the_order(order):
    values = np.array([63, 62, np.nan, 20, 61, 63, 60])
    expected = np.array(flags(CHECK["rank"], values))[list(order)].tolist()
    assert flags(CHECK["rank"], values[list(order)]) == expected


def config(**settings):
    return Config(input={"recordings": "a.tsv"}, **settings).model_dump(mode="json")


def test_the_text_has_the_steps_that_ran_and_cites_each():
    asked = {"highpass": None, "notch": [50, 100], "eyes_and_heart": "ica", "maxwell": True}
    done = [SOUND | {"notes": ["Maxwell filtered; none"]}, SOUND | {"good_s": 50}]
    done[0]["components"] = [{"label": "brain", "removed": False, "probability": None}]
    text = cleaning_text(config(preprocess=asked), done, 0) + sources_text(config(), done)
    for words in ("FIR; notch at 50 Hz)", "applied to 1 recording,", "75 s (range 50 to 100)"):
        assert words in text
    for words in ("78 parcels", "three layers", "referenced to the average"):
        assert words in text
    assert len(cited_in(text)) == len(re.findall(r", \d{4}[);]", text)) == 8
    assert "beamformer" not in sources_text(config(), done, uses_parcels=False)
    settled = {"average_reference": False}  # the report gets what the study chose, never auto
    plain = cleaning_text(config(space="channels", preprocess=settled), [SOUND], 0)
    assert not cited_in(plain)
    assert "average" not in plain


def test_versions_are_those_that_made_the_files(tmp_path):
    made = {"eigenrhythm_version": "0.0.9", PROVENANCE: json.dumps({"libraries": {"numpy": "1.0"}})}
    xr.Dataset(attrs=made).to_netcdf(tmp_path / "a.nc")
    xr.Dataset(attrs={"eigenrhythm_version": "0.0.9"}).to_netcdf(tmp_path / "b.nc")
    text, complete = software_text(versions_in([tmp_path / "a.nc"]))
    assert complete
    assert f"NumPy 1.0 and {np.__version__}," in text
    assert "eigenrhythm 0.0.9 and " in text
    assert not software_text(versions_in([tmp_path / "b.nc"]))[1]


def test_every_work_that_the_text_can_cite_is_listed_in_order():
    sources = Path(references.__file__).parents[2].rglob("*.*")
    texts = (p for p in sources if p.suffix == ".py" and {"report", "workflow"} & set(p.parts[-3:]))
    code = " ".join(path.read_text() for path in texts)
    text = re.sub(r'"\s+f?"', "", code)  # joins the lines of a string
    citations = set(re.findall(r"(?<=[(;]) ?([A-Z][\w .]+, \d{4})(?=[);])", text))
    assert len(citations) > 15
    assert [each for each in citations if not cited_in(each)] == []
    listed = cited_in(text)
    assert listed == sorted(listed, key=str.casefold)
