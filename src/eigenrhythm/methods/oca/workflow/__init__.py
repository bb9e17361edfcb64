"""Oscillation component analysis in a study."""

from pathlib import Path

from eigenrhythm.methods.oca.workflow import config, plan, quality, results, rhythms
from eigenrhythm.pipeline.foresight import Foresight
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step, Tables

late = within(__name__)


PART = Part(
    "oca",
    "method",
    Path(__file__).parent,
    keys=(Key("oca", config.OCA, "Oscillation component analysis."),),
    check=plan.check,
    foresight=Foresight(cost=plan.cost),
    steps=(
        Step("oca", late("steps:fit_oca"), seconds=3, group="oca"),
        Step("oca_summary", late("recording:summarise_and_draw"), group="oca"),
        Step("oca_group_figures", late("figures:draw_group"), seconds=3),
    ),
    settings=plan.settings,
    results=results.RESULTS,
    rhythms=rhythms.RHYTHMS,
    tables=Tables(
        plan.table_inputs, late("tables:contribution"), plan.TABLES, late("tables:compare")
    ),
    restore=late(".estimator:restore"),
    report=Report(plan.report_inputs, late("report:context"), quality.CHECKS),
)
