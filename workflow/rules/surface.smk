from eigenrhythm.study import surface


rule surface:
    output:
        surface=surface.SURFACE,
    log:
        paths.log("surface", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=500),
    params:
        settings=study.params("surface"),
    script:
        "../../scripts/surface.py"


rule surface_forward:
    input:
        info=paths.INFO,
        surface=surface.SURFACE,
        grid=paths.GRID,
        meg_bem=paths.MEG_BEM,
        eeg_bem=paths.EEG_BEM,
        anatomy=paths.ANATOMY,
        head=study.anatomy_files,
    output:
        gain=surface.GAIN,
    log:
        paths.log("surface_forward"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1500),
    params:
        settings=study.params("surface_forward"),
    script:
        "../../scripts/surface_forward.py"
