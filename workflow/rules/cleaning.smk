from eigenrhythm.stages.cleaning.workflow import plan as cleaning

cleaning_seconds = 4 if study.config.preprocess.maxwell else 1


rule decompose:
    input:
        unpack(lambda wildcards: cleaning.session_inputs(study, wildcards)),
    output:
        decisions=cleaning.DECISIONS,
    log:
        paths.log("decompose").replace("{recording}", "{person}"),
    wildcard_constraints:
        person=cleaning.SESSION_PATTERN,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1200, mb_per_input=6, seconds_per_input=cleaning_seconds, one_at_a_time=True),
    params:
        settings=study.params("decompose"),
    script:
        "../../scripts/step.py"


rule clean:
    input:
        recording=study.recording_files,
        maxwell=study.maxwell_files,
        decisions=lambda wildcards: cleaning.decisions_file(study, wildcards),
    output:
        signal=intermediate(paths.CLEAN),
        info=paths.INFO,
        sidecar=paths.sidecar(paths.INFO),
        annotations=paths.with_sidecar(paths.ANNOTATIONS),
        excerpt=cleaning.EXCERPT,
    log:
        paths.log("clean"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=500, mb_per_input=6, seconds_per_input=cleaning_seconds),
    params:
        settings=study.params("clean"),
    script:
        "../../scripts/step.py"
