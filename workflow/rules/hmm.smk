from eigenrhythm.methods.hmm.workflow import plan as hmm


rule hmm:
    input:
        signals=study.for_all(study.signal),
        template=hmm.template_files(study),
    output:
        fit=hmm.FIT,
    log:
        paths.log("hmm", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=2000, seconds_per_input=60),
    params:
        settings=study.params("hmm"),
    script:
        "../../scripts/step.py"


rule hmm_states:
    input:
        fit=hmm.FIT,
        signal=study.signal,
    output:
        states=hmm.STATES,
    log:
        paths.log("hmm_states"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=700, mb_per_input=12, seconds_per_input=5),
    params:
        settings=study.params("hmm_states"),
    script:
        "../../scripts/step.py"


rule hmm_spectra:
    input:
        fit=hmm.FIT,
        signals=study.for_all(study.signal),
        states=study.for_all(hmm.STATES),
    output:
        spectra=hmm.SPECTRA,
        differences=paths.with_sidecar(hmm.DIFFERENCES),
    log:
        paths.log("hmm_spectra", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=3000, seconds_per_input=30),
    params:
        settings=study.params("hmm_spectra"),
    script:
        "../../scripts/step.py"


rule hmm_events:
    input:
        spectra=hmm.SPECTRA,
        states=study.for_all(hmm.STATES),
        events=hmm.events_files(study),
    output:
        events=hmm.EVENTS,
        clusters=paths.with_sidecar(hmm.CLUSTERS),
    log:
        paths.log("hmm_events", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=2000),
    params:
        settings=study.params("hmm_events"),
    script:
        "../../scripts/step.py"


rule hmm_figures:
    input:
        fit=hmm.FIT,
        spectra=hmm.SPECTRA,
        events=hmm.EVENTS,
        signals=study.for_all(study.signal),
        states=study.for_all(hmm.STATES),
    output:
        figures=directory(hmm.FIGURES),
    log:
        paths.log("hmm_figures", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1500),
    params:
        settings=study.params("hmm_figures"),
    script:
        "../../scripts/step.py"
