"""What the decomposition offers to the analyses that compare rhythms."""

from eigenrhythm.methods.gp.workflow import plan
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.rhythms import Oscillations

late = within(str(__package__))

RHYTHMS = Oscillations(
    files={"fit": plan.FIT},
    read=late("oscillations:read"),
    label_column="gp_component",
    searched=plan.oscillator_ranges,
    searched_by="gp.oscillators",
    may_span=True,
    decay_note="One GP oscillator that covers two close rhythms decays too fast.",
)
