"""Spectra and their conventional measures in a study."""

import math
from pathlib import Path

from eigenrhythm.methods.spectrum.workflow import config, plan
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


# Noise, which fewer windows leave more of, lowers the fitted background and sharpens the peaks.
_FITTED_TO_NOISE = ("offset", "knee", "r_squared", "peak_height", "peak_width", "*_periodic_power")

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
    length_bound=lambda chosen: {f"spectrum_{name}*": None for name in _FITTED_TO_NOISE},
    tables=Tables(
        plan.table_inputs, late("tables:contribution"), plan.TABLES, late("tables:compare")
    ),
    restore=late(".estimator:restore"),
    report=Report(plan.report_inputs, late("report:context"), _CHECKS),
)
