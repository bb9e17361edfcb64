"""Spatio-spectral eigenmodes in a study."""

from pathlib import Path

from eigenrhythm.methods.sse.workflow import config, foresight, plan, quality, results, rhythms
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step, Tables

late = within(__name__)


PART = Part(
    "sse",
    "method",
    Path(__file__).parent,
    keys=(
        Key("sse", config.SSE, "Spatio-spectral eigenmodes."),
        Key("group", config.Group, "Statistics of eigenmodes across recordings."),
    ),
    check=plan.check,
    foresight=foresight.FORESIGHT,
    steps=(
        Step("null", late("steps:permute"), seconds=foresight.usual_null_seconds, group="sse"),
        Step("modes", late("steps:find_modes"), seconds=2, group="sse"),
        Step("networks", late("networks:analyse_bands"), seconds=3),
        Step("regression", late("regression:regress_scores")),
        Step("sse_group_figures", late("figures:draw_group"), seconds=3),
    ),
    settings=plan.settings,
    results=results.RESULTS,
    rhythms=rhythms.RHYTHMS,
    sweep=rhythms.SWEEP,
    tables=Tables(
        plan.table_inputs, late("tables:contribution"), plan.TABLES, late("tables:compare")
    ),
    restore=late(".estimator:restore"),
    report=Report(plan.report_inputs, late("report:context"), quality.CHECKS),
)
