from collections import defaultdict

import pytest

from eigenrhythm.stages.sources.workflow.config import Sources
from eigenrhythm.study.config import Preprocess
from eigenrhythm.study.report.references import cited_in
from eigenrhythm.study.report.shared_text import cleaning_text, sources_text


def text_for(head="fsaverage, aligned by its fiducials", notes=(), **given):
    config = {
        "input": given,
        "space": "sources",
        "simulation": None,
        "methods": ["sse"],
        "preprocess": Preprocess(maxwell=True, maxwell_st_duration=10).model_dump(),
        "sources": Sources(atlas="aal78_cortical").model_dump(),
    }
    row = defaultdict(lambda: 70, subject="1", ranks={"meg": 70}, notes=notes, head=head)
    row["bad_seconds"] = {}
    return f"{cleaning_text(config, [row], 0)} {sources_text(config, [row])}"


@pytest.mark.parametrize("sign", [{"hcp": "HCP"}, {"head": "HCP's head and source models"}, {}])
def test_hcp_is_acknowledged_when_its_data_are_used(sign):
    assert text_for(**sign).count("1U54MH091657") == bool(sign)


def test_temporal_separation_and_the_atlas_are_cited():
    cited = " ".join(cited_in(text_for(notes=["Maxwell filtered; bad channels rebuilt: none."])))
    assert "10.1088/0031-9155/51/7/008" in cited
    assert "10.1006/nimg.2001.0978" in cited
