"""What the states offer to the analyses that compare rhythms."""

from eigenrhythm.methods.hmm.workflow import plan
from eigenrhythm.pipeline.late import within
from eigenrhythm.pipeline.rhythms import Links

late = within(str(__package__))

MIN_POWER_RATIO, ALPHA = 1.5, 0.05

RHYTHMS = Links(
    files={"states": plan.STATES},
    read=late("links:read"),
    target="an HMM state",
    control="states reversed in time",
    cell="state {hmm_state:.0f} ({hmm_power_ratio:.1f} times the power)",
    methods_text="A rhythm was linked to the HMM state whose probability correlated best with its "
    f"power over time, if that power was at least {MIN_POWER_RATIO:g} times as high in the "
    f"state as outside it (p ≤ {ALPHA:g} against circular shifts, corrected over states).",
)
