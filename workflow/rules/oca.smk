rule oca:
    input:
        signal=study.oca_signal,
        noise=study.noise_files,
    output:
        oca=paths.OCA,
    log:
        paths.log("oca"),
    threads: 1
    resources:
        mem_mb=study.memory(base=1000, per_input=6),
    params:
        settings=study.params("oca"),
    script:
        "../../scripts/oca.py"


rule oca_summary:
    input:
        oca=paths.OCA,
        signal=study.oca_signal,
        mapped=study.signal,
    output:
        summary=paths.OCA_SUMMARY,
    log:
        paths.log("oca_summary"),
    threads: 1
    resources:
        mem_mb=study.memory(base=700, per_input=6),
    params:
        settings=study.params("oca_summary"),
    script:
        "../../scripts/oca_summary.py"
