rule tables:
    input:
        **study.table_inputs(),
    output:
        **study.table_outputs(),
        phenotypes=paths.with_sidecar(paths.PHENOTYPES),
        quality=paths.with_sidecar(paths.QUALITY),
        participants=paths.with_sidecar(paths.PARTICIPANTS),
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
        "../../scripts/tables.py"
