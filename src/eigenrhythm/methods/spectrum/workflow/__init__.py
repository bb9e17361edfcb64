"""Spectra and their conventional measures in a study."""

import math
from pathlib import Path

from eigenrhythm.methods.spectrum.workflow import config, plan
from eigenrhythm.pipeline.part import (
    Compare,
    Context,
    Contribute,
    Key,
    Part,
    Report,
    Restore,
    Step,
    Tables,
    Work,
)
from eigenrhythm.pipeline.report.checks import Check


def _welch() -> Work:
    from eigenrhythm.methods.spectrum.workflow.steps import measure_recording

    return measure_recording


def _spectrum_range() -> Work:
    from eigenrhythm.methods.spectrum.workflow.steps import choose_range

    return choose_range


def _spectrum() -> Work:
    from eigenrhythm.methods.spectrum.workflow.steps import fit_recording

    return fit_recording


def _spectrum_figure() -> Work:
    from eigenrhythm.methods.spectrum.workflow.figures import draw_recording

    return draw_recording


def _spectrum_group_figures() -> Work:
    from eigenrhythm.methods.spectrum.workflow.figures import draw_group

    return draw_group


def _contribute() -> Contribute:
    from eigenrhythm.methods.spectrum.workflow.tables import contribution

    return contribution


def _compare() -> Compare:
    from eigenrhythm.methods.spectrum.workflow.tables import compare

    return compare


def _restore() -> Restore:
    from eigenrhythm.methods.spectrum.estimator import restore

    return restore


def _context() -> Context:
    from eigenrhythm.methods.spectrum.workflow.report import context

    return context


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
        Step("welch", 2, _welch),
        Step("spectrum_range", 1, _spectrum_range),
        Step("spectrum", 1, _spectrum),
        Step("spectrum_figure", 1, _spectrum_figure),
        Step("spectrum_group_figures", 1, _spectrum_group_figures),
    ),
    settings=plan.settings,
    length_bound=lambda chosen: {f"spectrum_{name}*": None for name in _FITTED_TO_NOISE},
    tables=Tables(plan.table_inputs, _contribute, plan.TABLES, _compare),
    restore=_restore,
    report=Report(plan.report_inputs, _context, _CHECKS),
)
