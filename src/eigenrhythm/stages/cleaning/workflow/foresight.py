"""What can be said of it before a run."""

from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.foresight import JOB_SECONDS, Cost, Foresight, Load
from eigenrhythm.stages.cleaning.workflow.config import Preprocess


def _cost(config: Settings, load: Load) -> Cost:
    asked = config.section(Preprocess)
    seconds, megabytes = 2 * JOB_SECONDS + 1.2e-7 * load.n_recorded_values, 0.6
    if asked.muscle or asked.eyes_and_heart in ("auto", "ica"):
        seconds += JOB_SECONDS + 1.5 + 1.5e-7 * load.n_recorded_values
        megabytes += 0.5
    return Cost(seconds, megabytes, 4 * load.sensors * load.samples)


FORESIGHT = Foresight(cost=_cost)
