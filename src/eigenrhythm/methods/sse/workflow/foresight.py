"""What can be said of it before a run."""

from eigenrhythm.methods.sse.workflow.config import SSE
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.foresight import JOB_SECONDS, Cost, Foresight, Load, Proposal
from eigenrhythm.pipeline.late import within

late = within(str(__package__))


def usual_null_seconds(config: Settings) -> float:
    return 1 + 0.008 * config.section(SSE).n_permutations


def _cost(config: Settings, load: Load) -> Cost:
    sse, m = config.section(SSE), load.signals
    states = m * sse.order
    permutation = 5e-11 * m**2 * load.samples + 1.3e-11 * states**3 + 7e-9 * states**2 + 5e-4
    permutation *= _share_with_these_vectors()
    seconds = 2 * JOB_SECONDS + 0.6 + 7e-6 * states**2 + sse.n_permutations * permutation
    return Cost(seconds, 4e-5 * states * m + 0.065 * m, 38 * states * m)


def _share_with_these_vectors() -> float:
    """The permutations' loops gain from AVX-512, which `pace` cannot time without compiling."""
    from eigenrhythm.core import lanes  # imports numba, which planning does not need

    return 0.7 if lanes.BYTES == 64 else 1.0


FORESIGHT = Foresight(
    cost=_cost,
    require=late("fitness:require_enough"),
    cautions=late("fitness:cautions"),
    proposal=Proposal(late(".suitability:rate_for"), late("propose:ModelProposer")),
)
