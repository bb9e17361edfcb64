from eigenrhythm.study import assembly
from eigenrhythm.stages.cleaning.workflow import plan as cleaning


rule tables:
    input:
        **study.table_inputs(),
    output:
        **study.table_outputs(),
        phenotypes=paths.with_sidecar(paths.PHENOTYPES),
        quality=paths.with_sidecar(paths.QUALITY),
        participants=paths.with_sidecar(paths.PARTICIPANTS),
        cleaning_components=paths.with_sidecar(cleaning.COMPONENTS),
        notes=paths.NOTES,
    log:
        paths.log("tables", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1000),
    params:
        settings=study.params("tables"),
    script:
        "../../scripts/step.py"


rule overview:
    input:
        excerpts=study.excerpts,
    output:
        figures=directory(assembly.OVERVIEW_FIGURES),
    log:
        paths.log("overview", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1000),
    params:
        settings=study.params("overview"),
    script:
        "../../scripts/step.py"


rule report:
    input:
        **study.report_inputs(),
        phenotypes=paths.PHENOTYPES,
        quality=paths.QUALITY,
        notes=paths.NOTES,
        coregistrations=study.coregistrations,
    output:
        report=paths.REPORT,
    log:
        paths.log("report", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1000),
    params:
        settings=study.params("report"),
    script:
        "../../scripts/step.py"
