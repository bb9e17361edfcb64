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
        "../../scripts/report.py"
