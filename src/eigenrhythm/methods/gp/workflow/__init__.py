"""Gaussian-process decomposition in a study."""

from pathlib import Path

from eigenrhythm.methods.gp.workflow import config, plan, quality, results, rhythms
from eigenrhythm.pipeline.foresight import Cost, Foresight
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step, Tables

late = within(__name__)


PART = Part(
    "gp",
    "method",
    Path(__file__).parent,
    keys=(Key("gp", config.GP, "Gaussian-process decomposition."),),
    check=plan.check,
    foresight=Foresight(cost=lambda chosen, load: Cost(2.4, 8.2 if load.on_cortex else 3.4)),
    steps=(
        Step("gp", late("recording:decompose_and_draw"), seconds=3, group="cortex"),
        Step("gp_contrast", late("contrast:contrast_person")),
        Step("gp_contrast_figure", late("figures:draw_person")),
        Step("gp_group", late("group:combine_contrasts")),
        Step("gp_group_figures", late("figures:draw_group"), seconds=3),
    ),
    settings=plan.settings,
    on_cortex=lambda chosen: chosen.section(config.GP).space == "cortex",
    keeps=plan.keeps,
    results=results.RESULTS,
    rhythms=rhythms.RHYTHMS,
    tables=Tables(plan.table_inputs, late("tables:contribution"), plan.TABLES),
    restore=late(".estimator:restore"),
    report=Report(plan.report_inputs, late("report:context"), quality.CHECKS),
)
