"""The steps that put all parts' results together: the tables, the overview and the report."""

from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Step

OVERVIEW_FIGURES = "group/figures/overview"
SOFTWARE = "group/software.json"


late = within("eigenrhythm.study")

TABLES, PAGES, REPORT = (
    Step("tables", late("tables:write_tables"), seconds=3),
    Step("pages", late("report.recording_pages:write_pages"), seconds=3),
    Step("report", late("report.page:write_report"), seconds=3),
)
STEPS = (TABLES, Step("overview", late("report.overview_figure:draw_overview")), PAGES, REPORT)
