from eigenrhythm.analyses.agreement.workflow import plan as agreement

add_rule(
    "agreement",
    input=agreement.inputs(study),
    output=agreement.outputs(study),
    resources=request(mb=2000),
)

add_rule(
    "agreement_figures",
    input=dict(rhythms=agreement.RHYTHMS),
    output=dict(figures=directory(agreement.FIGURES)),
    resources=request(mb=700),
)
