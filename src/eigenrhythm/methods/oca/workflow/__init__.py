"""Oscillation component analysis in a study."""

import math
from pathlib import Path

from eigenrhythm.methods.oca.workflow import config, plan, results
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step, Tables
from eigenrhythm.pipeline.report.checks import Check

late = within(__name__)

_CHECKS = (
    Check(
        "oca_n_unconverged",
        "Unconverged oscillator models",
        ".0f",
        "Fits that reached oca.max_iter. Any is flagged.",
        limits=(-math.inf, 1),
    ),
)


PART = Part(
    "oca",
    "method",
    Path(__file__).parent,
    keys=(Key("oca", config.OCA, "Oscillation component analysis."),),
    steps=(
        Step("oca", 2, late("steps:fit_oca")),
        Step("oca_summary", 2, late("steps:summarise_oca")),
        Step("oca_figure", 3, late("figures:draw_recording")),
        Step("oca_group_figures", 3, late("figures:draw_group")),
    ),
    settings=plan.settings,
    check=plan.check,
    results=results.RESULTS,
    tables=Tables(
        plan.table_inputs, late("tables:contribution"), plan.TABLES, late("tables:compare")
    ),
    restore=late(".estimator:restore"),
    report=Report(plan.report_inputs, late("report:context"), _CHECKS),
)
