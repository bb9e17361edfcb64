"""Spatio-spectral eigenmodes in a study."""

import math
from pathlib import Path

from eigenrhythm.methods.sse.workflow import config, plan, results
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step, Tables
from eigenrhythm.pipeline.report.checks import Check

late = within(__name__)

_CHECKS = (
    Check(
        "samples_per_parameter",
        "Samples per parameter",
        ".1f",
        "Of the eigenmodes' model. Flagged under 10.",
        limits=(10, math.inf),
    ),
    Check(
        "stability_index",
        "Stability index",
        ".3f",
        "That model's largest pole radius. From 1 it is unstable, and flagged.",
        "high",
        0.01,
        (-math.inf, 1),
    ),
    Check(
        "durbin_watson",
        "Residuals (Durbin-Watson)",
        ".2f",
        "2 if that model's residuals have no lag-one correlation. Flagged outside 1.5 to 2.5.",
        "either",
        0.1,
        (1.5, 2.5),
    ),
)


PART = Part(
    "sse",
    "method",
    Path(__file__).parent,
    keys=(
        Key("sse", config.SSE, "Spatio-spectral eigenmodes."),
        Key("group", config.Group, "Statistics of eigenmodes across recordings."),
    ),
    steps=(
        Step("mvar", 4, late("steps:fit_mvar")),
        Step("null", 3, late("steps:permute")),
        Step("modes", 3, late("steps:find_modes")),
        Step("networks", 2, late("networks:analyse_bands")),
        Step("regression", 2, late("regression:regress_scores")),
        Step("sse_figure", 3, late("figures:draw_recording")),
        Step("sse_group_figures", 3, late("figures:draw_group")),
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
