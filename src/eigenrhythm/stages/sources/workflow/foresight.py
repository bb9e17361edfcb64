"""What can be said of it before a run."""

from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.foresight import JOB_SECONDS, Cost, Foresight, Load
from eigenrhythm.stages.sources.workflow.config import Sources

_GRID_POINTS, _VERTICES = 3500, 8004  # the grid's at 8 mm


def _cost(config: Settings, load: Load) -> Cost:
    if not load.n_parcels:
        return Cost()
    gains = _GRID_POINTS * (8 / config.section(Sources).grid_spacing_mm) ** 3 * load.sensors
    seconds, size = 3 * JOB_SECONDS + 3e-6 * gains, 20 * gains + 8 * load.n_parcels * load.samples
    if load.on_cortex:
        seconds += JOB_SECONDS + 2.2e-6 * _VERTICES * load.sensors
        size += 12 * _VERTICES * load.sensors
    return Cost(seconds, 0, size)


FORESIGHT = Foresight(cost=_cost)
