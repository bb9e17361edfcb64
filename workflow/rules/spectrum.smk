from eigenrhythm.methods.spectrum.workflow import plan as spectrum

add_rule(
    "welch",
    input=dict(signal=study.signal),
    output=dict(welch=spectrum.WELCH),
    resources=request(mb=700, mb_per_input=12),
)

add_rule(
    "spectrum_range",
    input=dict(welch=study.for_all(spectrum.WELCH)),
    output=dict(range=spectrum.RANGE, shared=spectrum.SHARED),
    resources=request(mb=700),
)

add_rule(
    "spectrum",
    input=dict(
        welch=spectrum.WELCH,
        shared=spectrum.SHARED,
        parcellation=[paths.PARCELLATION] if study.uses_sources else [],
    ),
    waits_for=spectrum.SHARED,
    output=dict(
        spectrum=spectrum.FIT,
        figure=spectrum.FIGURE,
    ),
    resources=request(mb=700),
)

add_rule(
    "spectrum_group_figures",
    input=dict(
        spectrum=study.for_all(spectrum.FIT),
        parcellation=[paths.PARCELLATION] if study.uses_sources else [],
    ),
    output=dict(figures=directory(spectrum.FIGURES)),
    resources=request(mb=1000, mb_per_input=3),
)
