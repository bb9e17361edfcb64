rule sse_figure:
    input:
        sse=paths.SSE,
    output:
        figure=paths.SSE_FIGURE,
    log:
        paths.log("sse_figure"),
    threads: 1
    resources:
        mem_mb=700,
    params:
        settings=study.params("sse_figure"),
    script:
        "../../scripts/sse_figure.py"


rule sse_group_figures:
    input:
        pca=expand(paths.PCA, band=BANDS),
        sse=study.for_all(paths.SSE),
        modes=paths.MODES,
        phenotypes=paths.PHENOTYPES,
        regression=paths.REGRESSION,
        parcellation=[paths.PARCELLATION] if study.uses_sources else [],
        truth=[paths.TRUTH] if study.config.simulation else [],
    output:
        figures=directory(paths.SSE_FIGURES),
    log:
        paths.log("sse_group_figures", per_recording=False),
    threads: 1
    resources:
        mem_mb=1500,
    params:
        settings=study.params("sse_group_figures"),
    script:
        "../../scripts/sse_group_figures.py"


rule oca_figure:
    input:
        oca=paths.OCA,
        summary=paths.OCA_SUMMARY,
    output:
        figure=paths.OCA_FIGURE,
    log:
        paths.log("oca_figure"),
    threads: 1
    resources:
        mem_mb=700,
    params:
        settings=study.params("oca_figure"),
    script:
        "../../scripts/oca_figure.py"


rule oca_group_figures:
    input:
        summaries=study.for_all(paths.OCA_SUMMARY),
        oscillators=paths.OSCILLATORS,
        parcellation=[paths.PARCELLATION] if study.uses_sources else [],
        truth=[paths.TRUTH] if study.config.simulation else [],
    output:
        figures=directory(paths.OCA_FIGURES),
    log:
        paths.log("oca_group_figures", per_recording=False),
    threads: 1
    resources:
        mem_mb=1500,
    params:
        settings=study.params("oca_group_figures"),
    script:
        "../../scripts/oca_group_figures.py"


rule report:
    input:
        **study.with_method(
            "sse",
            modes=paths.MODES,
            components=paths.COMPONENTS,
            regression=paths.REGRESSION,
            pca=expand(paths.PCA, band=BANDS),
            sse_group_figures=paths.SSE_FIGURES,
            sse_figures=study.for_all(paths.SSE_FIGURE),
        ),
        **study.with_method(
            "oca",
            coupling=paths.COUPLING,
            oca_group_figures=paths.OCA_FIGURES,
            oca_figures=study.for_all(paths.OCA_FIGURE),
        ),
        phenotypes=paths.PHENOTYPES,
        quality=paths.QUALITY,
        notes=paths.NOTES,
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
