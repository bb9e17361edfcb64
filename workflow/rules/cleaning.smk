from eigenrhythm.stages.cleaning.workflow import plan as cleaning

cleaning_seconds = 4 if study.config.preprocess.maxwell else 1

add_rule(
    "decompose",
    input=lambda wildcards: cleaning.session_inputs(study, wildcards),
    output=dict(decisions=cleaning.DECISIONS),
    log=paths.log("decompose").replace("{recording}", "{person}"),
    constraints=dict(person=cleaning.SESSION_PATTERN),
    resources=request(
        mb=1200, mb_per_input=6, seconds_per_input=cleaning_seconds, one_at_a_time=True
    ),
)

add_rule(
    "clean",
    input=dict(
        recording=study.recording_files,
        maxwell=study.maxwell_files,
        decisions=lambda wildcards: cleaning.decisions_file(study, wildcards),
    ),
    output=dict(
        signal=intermediate(paths.CLEAN),
        info=paths.INFO,
        sidecar=paths.sidecar(paths.INFO),
        annotations=paths.with_sidecar(paths.ANNOTATIONS),
        excerpt=cleaning.EXCERPT,
    ),
    resources=request(mb=500, mb_per_input=6, seconds_per_input=cleaning_seconds),
)
