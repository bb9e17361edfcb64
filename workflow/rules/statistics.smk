from eigenrhythm.analyses.statistics.workflow import plan as statistics


rule bayes:
    input:
        **statistics.score_inputs(study),
    output:
        bayes=paths.with_sidecar(statistics.bayes_table(study)),
    log:
        paths.log("bayes", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1000),
    params:
        settings=study.params("bayes"),
    script:
        "../../scripts/step.py"


rule questions:
    input:
        **statistics.question_inputs(study),
        phenotypes=paths.PHENOTYPES,
    output:
        effects=paths.with_sidecar(statistics.EFFECTS),
        means=paths.with_sidecar(statistics.MEANS),
        maps=paths.with_sidecar(statistics.MAPS),
        clusters=paths.with_sidecar(statistics.CLUSTERS),
    log:
        paths.log("questions", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1500),
    params:
        settings=study.params("questions"),
    script:
        "../../scripts/step.py"


rule reliability:
    input:
        **statistics.reliability_inputs(study),
        phenotypes=paths.PHENOTYPES,
    output:
        reliability=paths.with_sidecar(statistics.RELIABILITY),
        fingerprints=paths.with_sidecar(statistics.FINGERPRINTS),
    log:
        paths.log("reliability", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1500),
    params:
        settings=study.params("reliability"),
    script:
        "../../scripts/step.py"


rule statistics_figures:
    input:
        **statistics.figure_inputs(study),
    output:
        figures=directory(statistics.FIGURES),
    log:
        paths.log("statistics_figures", per_recording=False),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **request(mb=1500),
    params:
        settings=study.params("statistics_figures"),
    script:
        "../../scripts/step.py"
