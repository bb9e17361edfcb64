"""The steps that put all parts' results together: the tables, the overview and the report."""

from eigenrhythm.pipeline.part import Step, Work

OVERVIEW_FIGURES = "group/figures/overview"


def _tables() -> Work:
    from eigenrhythm.study.tables import write_tables

    return write_tables


def _overview() -> Work:
    from eigenrhythm.study.report.overview_figure import draw_overview

    return draw_overview


def _report() -> Work:
    from eigenrhythm.study.report.page import write_report

    return write_report


TABLES, REPORT = Step("tables", 4, _tables), Step("report", 5, _report)
STEPS = (TABLES, Step("overview", 1, _overview), REPORT)
