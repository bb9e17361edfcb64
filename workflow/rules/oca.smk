from eigenrhythm.methods.oca.workflow import plan as oca

add_rule(
    "oca",
    input=dict(
        signal=oca.signal(study),
        noise=study.noise_files,
    ),
    output=dict(oca=oca.FIT),
    resources=request(
        mb=1000, mb_per_input=20, seconds_per_input=oca.fit_seconds(study.config.oca)
    ),
)

add_rule(
    "oca_summary",
    input=dict(
        oca=oca.FIT,
        signal=oca.signal(study),
        mapped=study.signal,
    ),
    output=dict(
        summary=oca.SUMMARY,
        figure=oca.FIGURE,
    ),
    resources=request(mb=700, mb_per_input=14),
)

add_rule(
    "oca_group_figures",
    input=dict(
        fits=study.for_all(oca.FIT),
        summaries=study.for_all(oca.SUMMARY),
        oscillators=oca.OSCILLATORS,
        parcellation=[paths.PARCELLATION] if study.uses_sources else [],
        truth=[paths.TRUTH] if study.config.simulation else [],
    ),
    output=dict(figures=directory(oca.FIGURES)),
    resources=request(mb=1500),
)
