from eigenrhythm.study import assembly
from eigenrhythm.stages.cleaning.workflow import plan as cleaning

add_rule(
    "tables",
    input=study.table_inputs(),
    output=dict(
        **study.table_outputs(),
        phenotypes=paths.with_sidecar(paths.PHENOTYPES),
        quality=paths.with_sidecar(paths.QUALITY),
        participants=paths.with_sidecar(paths.PARTICIPANTS),
        cleaning_components=paths.with_sidecar(cleaning.COMPONENTS),
        notes=paths.NOTES,
    ),
    resources=request(mb=1000),
)

add_rule(
    "overview",
    input=dict(excerpts=study.excerpts),
    output=dict(figures=directory(assembly.OVERVIEW_FIGURES)),
    resources=request(mb=1000),
)

add_rule(
    "pages",
    input=dict(
        **study.report_inputs(only_pages=True),
        excerpts=study.excerpts,
        coregistrations=study.coregistrations,
    ),
    output=dict(
        pages=directory(paths.PAGES),
        software=assembly.SOFTWARE,
    ),
    resources=request(mb=1000),
)

add_rule(
    "report",
    input=dict(
        **study.report_inputs(),
        overview_figures=assembly.OVERVIEW_FIGURES,
        pages=paths.PAGES,
        software=assembly.SOFTWARE,
    ),
    output=dict(report=paths.REPORT),
    resources=request(mb=1000),
)
