rule tables:
    input:
        **study.with_method("sse", sse=study.for_all(paths.SSE)),
        **study.with_method(
            "oca", oca=study.for_all(paths.OCA), oca_summaries=study.for_all(paths.OCA_SUMMARY)
        ),
    output:
        **study.with_method("sse", modes=paths.with_sidecar(paths.MODES)),
        **study.with_method(
            "oca",
            oscillators=paths.with_sidecar(paths.OSCILLATORS),
            coupling=paths.with_sidecar(paths.COUPLING),
        ),
        phenotypes=paths.with_sidecar(paths.PHENOTYPES),
        quality=paths.with_sidecar(paths.QUALITY),
        participants=paths.with_sidecar(paths.PARTICIPANTS),
        notes=paths.NOTES,
    log:
        paths.log("tables", per_recording=False),
    threads: 1
    resources:
        mem_mb=1000,
    params:
        settings=study.params("tables"),
    script:
        "../../scripts/tables.py"


rule networks:
    input:
        sse=study.for_all(paths.SSE),
    output:
        pca=expand(paths.PCA, band=BANDS),
        components=paths.with_sidecar(paths.COMPONENTS),
        scores=paths.with_sidecar(paths.SCORES),
    log:
        paths.log("networks", per_recording=False),
    threads: 1
    resources:
        mem_mb=2000,
    params:
        settings=study.params("networks"),
    script:
        "../../scripts/networks.py"


rule regression:
    input:
        components=paths.COMPONENTS,
        scores=paths.SCORES,
    output:
        regression=paths.with_sidecar(paths.REGRESSION),
    log:
        paths.log("regression", per_recording=False),
    threads: 1
    resources:
        mem_mb=1000,
    params:
        settings=study.params("regression"),
    script:
        "../../scripts/regression.py"
