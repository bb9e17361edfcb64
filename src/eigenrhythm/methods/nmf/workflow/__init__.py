"""The factorisation of source power in a study."""

from pathlib import Path

from eigenrhythm.methods.nmf.workflow import config, plan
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


def _nmf_power() -> Work:
    from eigenrhythm.methods.nmf.workflow.power import write_power

    return write_power


def _nmf() -> Work:
    from eigenrhythm.methods.nmf.workflow.generators import find_generators

    return find_generators


def _nmf_maps() -> Work:
    from eigenrhythm.methods.nmf.workflow.generators import export_maps

    return export_maps


def _nmf_figures() -> Work:
    from eigenrhythm.methods.nmf.workflow.figures import draw_group

    return draw_group


def _contribute() -> Contribute:
    from eigenrhythm.methods.nmf.workflow.tables import contribution

    return contribution


def _restore() -> Restore:
    from eigenrhythm.methods.nmf.estimator import restore

    return restore


def _context() -> Context:
    from eigenrhythm.methods.nmf.workflow.report import context

    return context


PART = Part(
    "nmf",
    "method",
    Path(__file__).parent,
    keys=(Key("nmf", config.NMF, "Cortical generators of alpha, by factorising source power."),),
    steps=(
        Step("nmf_power", 2, _nmf_power),
        Step("nmf", 2, _nmf),
        Step("nmf_maps", 2, _nmf_maps),
        Step("nmf_figures", 3, _nmf_figures),
    ),
    settings=plan.settings,
    check=plan.check,
    length_bound=lambda chosen: {"nmf_fluctuation_slope": None},
    tables=Tables(plan.table_inputs, _contribute, plan.TABLES),
    restore=_restore,
    report=Report(plan.report_inputs, _context),
)
