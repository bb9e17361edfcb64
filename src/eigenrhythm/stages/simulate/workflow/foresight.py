"""What can be said of it before a run."""

from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.foresight import Cost, Foresight, Load
from eigenrhythm.stages.simulate.workflow.config import Simulation


def _cost(config: Settings, load: Load) -> Cost:
    return Cost(1.0, 0, 4 * load.n_recorded_values) if config.has(Simulation) else Cost()


FORESIGHT = Foresight(cost=_cost)
