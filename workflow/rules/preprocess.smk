rule clean:
    input:
        recording=study.recording_files,
        maxwell=study.maxwell_files,
    output:
        signal=paths.CLEAN,
        info=paths.INFO,
        sidecar=paths.sidecar(paths.INFO),
        annotations=paths.with_sidecar(paths.ANNOTATIONS),
    log:
        paths.log("clean"),
    threads: 1
    resources:
        mem_mb=study.memory(base=500, per_input=6),
    params:
        settings=study.params("clean"),
    script:
        "../../scripts/clean.py"
