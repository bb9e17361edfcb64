"""What the oscillators offer to the analyses that compare rhythms."""

from eigenrhythm.methods.oca.workflow import plan
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.rhythms import Oscillations

late = within(str(__package__))

RHYTHMS = Oscillations(
    files={"fit": plan.FIT, "summary": plan.SUMMARY},
    read=late("oscillations:read"),
    label_column="oca_oscillator",
)
