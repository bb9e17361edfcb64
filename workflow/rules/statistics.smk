from eigenrhythm.analyses.statistics.workflow import plan as statistics

add_rule(
    "bayes",
    input=statistics.score_inputs(study),
    output=dict(bayes=paths.with_sidecar(statistics.bayes_table(study))),
    resources=request(mb=1000),
)

add_rule(
    "questions",
    input=dict(
        **statistics.question_inputs(study),
        phenotypes=paths.PHENOTYPES,
    ),
    output=dict(
        effects=paths.with_sidecar(statistics.EFFECTS),
        means=paths.with_sidecar(statistics.MEANS),
        maps=paths.with_sidecar(statistics.MAPS),
        clusters=paths.with_sidecar(statistics.CLUSTERS),
    ),
    resources=request(mb=1500),
)

add_rule(
    "reliability",
    input=dict(
        **statistics.reliability_inputs(study),
        phenotypes=paths.PHENOTYPES,
    ),
    output=dict(
        reliability=paths.with_sidecar(statistics.RELIABILITY),
        fingerprints=paths.with_sidecar(statistics.FINGERPRINTS),
    ),
    resources=request(mb=1500),
)

add_rule(
    "statistics_figures",
    input=statistics.figure_inputs(study),
    output=dict(figures=directory(statistics.FIGURES)),
    resources=request(mb=1500),
)
