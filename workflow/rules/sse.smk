rule mvar:
    input:
        signal=study.signal,
    output:
        mvar=paths.MVAR,
    log:
        paths.log("mvar"),
    threads: 1
    resources:
        mem_mb=study.memory(base=700, per_input=25),
    params:
        settings=study.params("mvar"),
    script:
        "../../scripts/mvar.py"


rule null:
    input:
        signal=study.signal,
        mvar=paths.MVAR,
    output:
        null=paths.NULL,
    log:
        paths.log("null"),
    threads: study.null_threads(workflow.resource_settings.cores)
    resources:
        mem_mb=study.memory(base=500, per_input=20),
    params:
        settings=study.params("null"),
    script:
        "../../scripts/null.py"


rule modes:
    input:
        mvar=paths.MVAR,
        null=paths.NULL,
    output:
        sse=paths.SSE,
    log:
        paths.log("modes"),
    threads: 1
    resources:
        mem_mb=1500,
    params:
        settings=study.params("modes"),
    script:
        "../../scripts/modes.py"
