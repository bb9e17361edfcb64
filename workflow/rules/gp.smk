from eigenrhythm.stages.sources.workflow import surface_files as surface
from eigenrhythm.methods.gp.workflow import plan as gp

add_rule(
    "gp",
    input=dict(
        signal=gp.signal(study),
        gain=[surface.GAIN] if gp.on_cortex(study) else [],
        surface=[surface.SURFACE] if gp.on_cortex(study) else [],
    ),
    output=dict(
        fit=gp.FIT,
        summary=gp.SUMMARY,
        figure=gp.FIGURE,
        time_courses=[gp.TIME_COURSES] if study.config.gp.save_components else [],
    ),
    resources=request(
        mb=700,
        mb_per_input=16 + 3 * len(gp.oscillator_ranges(study.config)),
        seconds_per_input=3,
    ),
)

add_rule(
    "gp_contrast",
    input=lambda wildcards: gp.contrast_inputs(study, wildcards),
    output=dict(contrast=gp.CONTRAST),
    log=gp.CONTRAST_LOG,
    constraints=dict(person="sub-[A-Za-z0-9]+"),
    resources=request(mb=1000, mb_per_input=14, seconds_per_input=3),
)

add_rule(
    "gp_contrast_figure",
    input=dict(
        contrast=gp.CONTRAST,
        parcellation=[paths.PARCELLATION] if study.config.gp.space == "parcels" else [],
    ),
    output=dict(figure=gp.PERSON_FIGURE),
    log=gp.PERSON_FIGURE_LOG,
    constraints=dict(person="sub-[A-Za-z0-9]+"),
    resources=request(mb=700, mb_per_input=3),
)

add_rule(
    "gp_group",
    input=dict(contrasts=expand(gp.CONTRAST, person=gp.people(study))),
    output=dict(
        people=paths.with_sidecar(gp.CONTRASTS),
        tests=paths.with_sidecar(gp.TESTS),
        maps=gp.GROUP_CONTRAST,
    ),
    resources=request(mb=700, mb_per_input=1),
)

add_rule(
    "gp_group_figures",
    input=dict(
        summaries=study.for_all(gp.SUMMARY),
        components=gp.COMPONENTS,
        contrast=[gp.GROUP_CONTRAST] if gp.has_contrast(study) else [],
        parcellation=[paths.PARCELLATION] if study.config.gp.space == "parcels" else [],
    ),
    output=dict(figures=directory(gp.FIGURES)),
    resources=request(mb=1500),
)
