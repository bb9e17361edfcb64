from eigenrhythm.methods.sse.workflow import plan as sse
from eigenrhythm.methods.sse.workflow.requests import to_model

add_rule(
    "null",
    input=dict(signal=study.signal),
    output=dict(null=sse.NULL),
    threads=sse.null_threads(study, workflow.resource_settings.cores),
    resources=request(
        mb=500, mb_per_input=20, seconds_per_input=sse.null_seconds(study.config.sse)
    ),
)

add_rule(
    "modes",
    input=dict(
        signal=study.signal,
        null=sse.NULL,
        parcellation=[paths.PARCELLATION] if study.uses_sources else [],
    ),
    output=dict(
        mvar=intermediate(sse.MVAR),
        sse=sse.FIT,
        figure=sse.FIGURE,
    ),
    resources=request(mb=700, mb_per_input=25, seconds_per_input=7, each=to_model),
)

add_rule(
    "networks",
    input=dict(sse=study.for_all(sse.FIT)),
    output=dict(
        pca=expand(sse.PCA, band=study.bands),
        components=paths.with_sidecar(sse.COMPONENTS),
        scores=paths.with_sidecar(sse.SCORES),
        ends=paths.with_sidecar(sse.ENDS),
        average=sse.AVERAGE,
    ),
    resources=request(mb=2000, seconds_per_input=2),
)

add_rule(
    "regression",
    input=dict(
        components=sse.COMPONENTS,
        scores=sse.SCORES,
    ),
    output=dict(regression=paths.with_sidecar(sse.REGRESSION)),
    resources=request(mb=1000),
)

add_rule(
    "sse_group_figures",
    input=dict(
        pca=expand(sse.PCA, band=study.bands),
        sse=study.for_all(sse.FIT),
        average=sse.AVERAGE,
        ends=sse.ENDS,
        modes=sse.MODES,
        phenotypes=paths.PHENOTYPES,
        regression=sse.REGRESSION,
        parcellation=[paths.PARCELLATION] if study.uses_sources else [],
        truth=[paths.TRUTH] if study.config.simulation else [],
    ),
    output=dict(figures=directory(sse.FIGURES)),
    resources=request(mb=1500),
)
