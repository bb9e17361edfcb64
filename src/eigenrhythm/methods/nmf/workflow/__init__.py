"""The factorisation of source power in a study."""

from pathlib import Path

from eigenrhythm.methods.nmf.workflow import config, plan, results, rhythms
from eigenrhythm.pipeline.foresight import Cost, Foresight
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step, Tables

late = within(__name__)

PART = Part(
    "nmf",
    "method",
    Path(__file__).parent,
    keys=(Key("nmf", config.NMF, "Cortical generators of alpha, by factorising source power."),),
    check=plan.check,
    foresight=Foresight(cost=lambda chosen, load: Cost(1.3, 2.6)),
    steps=(
        Step("nmf_power", late("power:write_power"), seconds=3, group="cortex"),
        Step("nmf", late("generators:find_generators")),
        Step("nmf_maps", late("generators:export_maps")),
        Step("nmf_figures", late("figures:draw_group"), seconds=3),
    ),
    settings=plan.settings,
    on_cortex=lambda chosen: True,
    results=results.RESULTS,
    rhythms=rhythms.RHYTHMS,
    tables=Tables(plan.table_inputs, late("tables:contribution"), plan.TABLES),
    restore=late(".estimator:restore"),
    report=Report(plan.report_inputs, late("report:context")),
)
