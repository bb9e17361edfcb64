"""Spatio-spectral eigenmodes in a study."""

import math
from pathlib import Path

from eigenrhythm.methods.sse.workflow import config, plan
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


def _mvar() -> Work:
    from eigenrhythm.methods.sse.workflow.steps import fit_mvar

    return fit_mvar


def _null() -> Work:
    from eigenrhythm.methods.sse.workflow.steps import permute

    return permute


def _modes() -> Work:
    from eigenrhythm.methods.sse.workflow.steps import find_modes

    return find_modes


def _networks() -> Work:
    from eigenrhythm.methods.sse.workflow.networks import analyse_bands

    return analyse_bands


def _regression() -> Work:
    from eigenrhythm.methods.sse.workflow.regression import regress_scores

    return regress_scores


def _sse_figure() -> Work:
    from eigenrhythm.methods.sse.workflow.figures import draw_recording

    return draw_recording


def _sse_group_figures() -> Work:
    from eigenrhythm.methods.sse.workflow.figures import draw_group

    return draw_group


def _contribute() -> Contribute:
    from eigenrhythm.methods.sse.workflow.tables import contribution

    return contribution


def _compare() -> Compare:
    from eigenrhythm.methods.sse.workflow.tables import compare

    return compare


def _restore() -> Restore:
    from eigenrhythm.methods.sse.estimator import restore

    return restore


def _context() -> Context:
    from eigenrhythm.methods.sse.workflow.report import context

    return context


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
        Step("mvar", 4, _mvar),
        Step("null", 3, _null),
        Step("modes", 3, _modes),
        Step("networks", 2, _networks),
        Step("regression", 2, _regression),
        Step("sse_figure", 3, _sse_figure),
        Step("sse_group_figures", 3, _sse_group_figures),
    ),
    settings=plan.settings,
    check=plan.check,
    length_bound=plan.length_bound,
    tables=Tables(plan.table_inputs, _contribute, plan.TABLES, _compare),
    restore=_restore,
    report=Report(plan.report_inputs, _context, _CHECKS),
)
