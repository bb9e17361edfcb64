from pathlib import Path

from eigenrhythm.methods.toy.workflow import plan

from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.part import Key, Part, Report, Step, Tables

late = within(__name__)

PART = Part(
    "toy",
    "method",
    Path(__file__).parent,
    keys=(Key("toy", plan.Toy, "How large each signal is."),),
    steps=(Step("toy", 1, late("steps:measure")),),
    settings=plan.settings,
    tables=Tables(lambda study: {"toy": study.for_all(plan.SIZE)}, late("steps:contribution")),
    report=Report(lambda study: {}, late("steps:context")),
)
