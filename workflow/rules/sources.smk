from eigenrhythm.stages.sources.workflow import surface_files as surface

add_rule(
    "anatomy",
    output=dict(
        grid=paths.GRID,
        meg_bem=paths.MEG_BEM,
        eeg_bem=paths.EEG_BEM,
        anatomy=paths.ANATOMY,
    ),
    resources=request(mb=1000),
)

add_rule(
    "parcellation",
    input=dict(
        grid=paths.GRID,
        atlas=study.atlas_files,
    ),
    output=dict(parcellation=paths.PARCELLATION),
    resources=request(mb=1000),
)

add_rule(
    "forward",
    input=dict(
        info=paths.INFO,
        grid=paths.GRID,
        meg_bem=paths.MEG_BEM,
        eeg_bem=paths.EEG_BEM,
        anatomy=paths.ANATOMY,
        head=study.anatomy_files,
        ready=study.forward_files,
    ),
    output=dict(
        forward=intermediate(paths.FORWARD),
        coregistration=paths.COREGISTRATION,
    ),
    resources=request(mb=1500),
)

add_rule(
    "parcellate",
    input=dict(
        signal=paths.CLEAN,
        siblings=study.siblings(paths.CLEAN),
        other_tasks=study.other_tasks,
        info=paths.INFO,
        forward=paths.FORWARD,
        coregistration=paths.COREGISTRATION,
        noise=study.noise_files,
        parcellation=paths.PARCELLATION,
    ),
    output=dict(
        beamformer=intermediate(paths.BEAMFORMER),
        signal=intermediate(paths.PARCELS),
    ),
    resources=request(mb=700, mb_per_input=6),
)

add_rule(
    "orthogonalize",
    input=dict(
        signal=paths.PARCELS,
        siblings=study.siblings(paths.PARCELS),
    ),
    output=dict(signal=intermediate(paths.ORTHOGONAL)),
    resources=request(mb=400, mb_per_input=8),
)

add_rule(
    "surface",
    output=dict(surface=surface.SURFACE),
    resources=request(mb=500),
)

add_rule(
    "surface_forward",
    input=dict(
        info=paths.INFO,
        surface=surface.SURFACE,
        grid=paths.GRID,
        meg_bem=paths.MEG_BEM,
        eeg_bem=paths.EEG_BEM,
        anatomy=paths.ANATOMY,
        head=study.anatomy_files,
    ),
    output=dict(gain=intermediate(surface.GAIN)),
    resources=request(mb=1500),
)
