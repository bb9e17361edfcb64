"""Spectra and their conventional measures in a study."""

import math
from pathlib import Path

from eigenrhythm.methods.spectrum.workflow import config, plan, results
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step, Tables
from eigenrhythm.pipeline.report.checks import Check

late = within(__name__)

_CHECKS = (
    Check(
        "spectrum_error_db",
        "Spectrum's misfit (dB)",
        ".2f",
        "Mean distance between the spectra and their fits. Over 1.5 dB is flagged.",
        worse="high",
        least_gap=0.5,
        limits=(-math.inf, 1.5),
    ),
)


PART = Part(
    "spectrum",
    "method",
    Path(__file__).parent,
    keys=(Key("spectrum", config.Spectrum, "Welch spectra, band power and the 1/f background."),),
    steps=(
        Step("welch", 2, late("steps:measure_recording")),
        Step("spectrum_range", 1, late("steps:choose_range")),
        Step("spectrum", 1, late("steps:fit_recording")),
        Step("spectrum_figure", 1, late("figures:draw_recording")),
        Step("spectrum_group_figures", 1, late("figures:draw_group")),
    ),
    settings=plan.settings,
    results=results.RESULTS,
    tables=Tables(
        plan.table_inputs, late("tables:contribution"), plan.TABLES, late("tables:compare")
    ),
    restore=late(".estimator:restore"),
    report=Report(plan.report_inputs, late("report:context"), _CHECKS),
)
