rule recording_figure:
    input:
        sse=paths.SSE,
    output:
        figure=paths.SSE_FIGURE,
    log:
        paths.log("recording_figure"),
    threads: 1
    resources:
        mem_mb=700,
    params:
        settings=study.params("recording_figure"),
    script:
        "../../scripts/recording_figure.py"


rule group_figures:
    input:
        pca=expand(paths.PCA, band=BANDS),
        sse=study.for_all(paths.SSE),
        modes=paths.MODES,
        phenotypes=paths.PHENOTYPES,
        regression=paths.REGRESSION,
        parcellation=[paths.PARCELLATION] if study.uses_sources else [],
        truth=[paths.TRUTH] if study.config.simulation else [],
    output:
        figures=directory(paths.FIGURES),
    log:
        paths.log("group_figures", per_recording=False),
    threads: 1
    resources:
        mem_mb=1500,
    params:
        settings=study.params("group_figures"),
    script:
        "../../scripts/group_figures.py"


rule report:
    input:
        figures=paths.FIGURES,
        phenotypes=paths.PHENOTYPES,
        modes=paths.MODES,
        components=paths.COMPONENTS,
        regression=paths.REGRESSION,
        quality_table=paths.QUALITY_TABLE,
        pca=expand(paths.PCA, band=BANDS),
        quality=study.for_all(paths.QUALITY),
        recording_figures=study.for_all(paths.SSE_FIGURE),
    output:
        report=paths.REPORT,
    log:
        paths.log("report", per_recording=False),
    threads: 1
    resources:
        mem_mb=1000,
    params:
        settings=study.params("report"),
    script:
        "../../scripts/report.py"
