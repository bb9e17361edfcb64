"""Oscillation component analysis in a study."""

import math
from pathlib import Path

from eigenrhythm.methods.oca.workflow import config, plan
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


def _oca() -> Work:
    from eigenrhythm.methods.oca.workflow.steps import fit_oca

    return fit_oca


def _oca_summary() -> Work:
    from eigenrhythm.methods.oca.workflow.steps import summarise_oca

    return summarise_oca


def _oca_figure() -> Work:
    from eigenrhythm.methods.oca.workflow.figures import draw_recording

    return draw_recording


def _oca_group_figures() -> Work:
    from eigenrhythm.methods.oca.workflow.figures import draw_group

    return draw_group


def _compare() -> Compare:
    from eigenrhythm.methods.oca.workflow.tables import compare

    return compare


def _contribute() -> Contribute:
    from eigenrhythm.methods.oca.workflow.tables import contribution

    return contribution


def _restore() -> Restore:
    from eigenrhythm.methods.oca.estimator import restore

    return restore


def _context() -> Context:
    from eigenrhythm.methods.oca.workflow.report import context

    return context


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
        Step("oca", 2, _oca),
        Step("oca_summary", 2, _oca_summary),
        Step("oca_figure", 3, _oca_figure),
        Step("oca_group_figures", 3, _oca_group_figures),
    ),
    settings=plan.settings,
    check=plan.check,
    length_bound=lambda chosen: {"oca_*": chosen.section(config.OCA).max_duration},
    tables=Tables(plan.table_inputs, _contribute, plan.TABLES, _compare),
    restore=_restore,
    report=Report(plan.report_inputs, _context, _CHECKS),
)
