"""Gaussian-process decomposition in a study."""

from pathlib import Path

from eigenrhythm.methods.gp.workflow import config, plan
from eigenrhythm.pipeline.part import (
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


def _gp() -> Work:
    from eigenrhythm.methods.gp.workflow.steps import decompose

    return decompose


def _gp_figure() -> Work:
    from eigenrhythm.methods.gp.workflow.figures import draw_recording

    return draw_recording


def _gp_contrast() -> Work:
    from eigenrhythm.methods.gp.workflow.contrast import contrast_person

    return contrast_person


def _gp_group() -> Work:
    from eigenrhythm.methods.gp.workflow.group import combine_contrasts

    return combine_contrasts


def _gp_group_figures() -> Work:
    from eigenrhythm.methods.gp.workflow.figures import draw_group

    return draw_group


def _contribute() -> Contribute:
    from eigenrhythm.methods.gp.workflow.tables import contribution

    return contribution


def _restore() -> Restore:
    from eigenrhythm.methods.gp.estimator import restore

    return restore


def _context() -> Context:
    from eigenrhythm.methods.gp.workflow.report import context

    return context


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
        Step("gp", 2, _gp),
        Step("gp_figure", 2, _gp_figure),
        Step("gp_contrast", 2, _gp_contrast),
        Step("gp_group", 2, _gp_group),
        Step("gp_group_figures", 2, _gp_group_figures),
    ),
    settings=plan.settings,
    keeps=plan.keeps,
    check=plan.check,
    length_bound=lambda chosen: {"gp_*_decay_time_s": None},
    tables=Tables(plan.table_inputs, _contribute, plan.TABLES),
    restore=_restore,
    report=Report(plan.report_inputs, _context, _CHECKS),
)
