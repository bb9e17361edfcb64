from eigenrhythm.methods.toy.workflow import plan as toy

add_rule(
    "toy",
    input=dict(signal=study.signal),
    output=dict(result=toy.SIZE),
)
