"""What can be said of it before a run."""

from eigenrhythm.methods.hmm.workflow.config import HMM
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.foresight import Cost, Foresight, Load


def _cost(config: Settings, load: Load) -> Cost:
    """It keeps the analysed signal, which would otherwise be removed."""
    signal = 0 if config.keep_intermediates else 4e-6 * load.signals * load.samples
    return Cost(0.6 + len(config.section(HMM).compare), 0.3 + signal)


FORESIGHT = Foresight(cost=_cost)
