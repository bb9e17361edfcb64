"""Gaussian-process decomposition in a study."""

from pathlib import Path

from eigenrhythm.methods.gp.workflow import config, plan, results
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step, Tables
from eigenrhythm.pipeline.report.checks import Check

late = within(__name__)

_CHECKS = (
    Check(
        "gp_goodness_of_fit",
        "Decomposition misfit",
        ".2f",
        "The goodness of fit to the autocovariance; 0 is perfect.",
        "high",
        0.15,
    ),
)


PART = Part(
    "gp",
    "method",
    Path(__file__).parent,
    keys=(Key("gp", config.GP, "Gaussian-process decomposition."),),
    steps=(
        Step("gp", 2, late("steps:decompose")),
        Step("gp_figure", 2, late("figures:draw_recording")),
        Step("gp_contrast", 2, late("contrast:contrast_person")),
        Step("gp_group", 2, late("group:combine_contrasts")),
        Step("gp_group_figures", 2, late("figures:draw_group")),
    ),
    settings=plan.settings,
    keeps=plan.keeps,
    check=plan.check,
    results=results.RESULTS,
    tables=Tables(plan.table_inputs, late("tables:contribution"), plan.TABLES),
    restore=late(".estimator:restore"),
    report=Report(plan.report_inputs, late("report:context"), _CHECKS),
)
