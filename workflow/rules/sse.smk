from eigenrhythm.methods.sse.workflow import plan as sse


rule mvar:
    input:
        signal=study.signal,
    output:
        mvar=intermediate(sse.MVAR),
    log:
        paths.log("mvar"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1500, mb_per_input=25, seconds_per_input=5),
    params:
        settings=study.params("mvar"),
    script:
        "../../scripts/step.py"


rule null:
    input:
        signal=study.signal,
    output:
        null=sse.NULL,
    log:
        paths.log("null"),
    conda:
        ENVIRONMENT
    threads: study.null_threads(workflow.resource_settings.cores)
    resources:
        **request(mb=500, mb_per_input=20, seconds_per_input=sse.null_seconds(study.config.sse)),
    params:
        settings=study.params("null"),
    script:
        "../../scripts/step.py"


rule modes:
    input:
        signal=study.signal,
        mvar=sse.MVAR,
        null=sse.NULL,
    output:
        sse=sse.FIT,
    log:
        paths.log("modes"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1500, mb_per_input=25, seconds_per_input=2),
    params:
        settings=study.params("modes"),
    script:
        "../../scripts/step.py"


rule networks:
    input:
        sse=study.for_all(sse.FIT),
    output:
        pca=expand(sse.PCA, band=study.bands),
        components=paths.with_sidecar(sse.COMPONENTS),
        scores=paths.with_sidecar(sse.SCORES),
    log:
        paths.log("networks", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=2000, seconds_per_input=2),
    params:
        settings=study.params("networks"),
    script:
        "../../scripts/step.py"


rule regression:
    input:
        components=sse.COMPONENTS,
        scores=sse.SCORES,
    output:
        regression=paths.with_sidecar(sse.REGRESSION),
    log:
        paths.log("regression", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1000),
    params:
        settings=study.params("regression"),
    script:
        "../../scripts/step.py"


rule sse_figure:
    input:
        sse=sse.FIT,
        signal=study.signal,
        parcellation=[paths.PARCELLATION] if study.uses_sources else [],
    output:
        figure=sse.FIGURE,
    log:
        paths.log("sse_figure"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=700),
    params:
        settings=study.params("sse_figure"),
    script:
        "../../scripts/step.py"


rule sse_group_figures:
    input:
        pca=expand(sse.PCA, band=study.bands),
        sse=study.for_all(sse.FIT),
        modes=sse.MODES,
        phenotypes=paths.PHENOTYPES,
        regression=sse.REGRESSION,
        parcellation=[paths.PARCELLATION] if study.uses_sources else [],
        truth=[paths.TRUTH] if study.config.simulation else [],
    output:
        figures=directory(sse.FIGURES),
    log:
        paths.log("sse_group_figures", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1500),
    params:
        settings=study.params("sse_group_figures"),
    script:
        "../../scripts/step.py"
