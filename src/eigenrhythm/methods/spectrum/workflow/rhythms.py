"""What the spectrum offers to the analyses that compare rhythms."""

from eigenrhythm.methods.spectrum.workflow import plan
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.rhythms import Peak

late = within(str(__package__))

RHYTHMS = Peak(files={"fit": plan.FIT}, read=late("peak:read"))
