"""What can be said of it before a run."""

from eigenrhythm.core.errors import DataError
from eigenrhythm.methods.connectivity.settings import LEAST_WINDOWS, SHORT_STRETCH
from eigenrhythm.methods.connectivity.workflow.config import Connectivity
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.foresight import JOB_SECONDS, Cost, Foresight, Load, Surveyed
from eigenrhythm.pipeline.late import within

late = within(str(__package__))


def _cost(config: Settings, load: Load) -> Cost:
    size, bands = load.n_parcels or load.sensors, len(config.bands) + 1
    seconds = JOB_SECONDS + 0.15 + load.samples * size * (2e-7 + 2e-9 * size)
    return Cost(seconds, 0.1 + 1.2e-5 * bands * size**2)


def _usable_seconds(survey: Surveyed, chosen: Connectivity) -> float:
    return float(survey.spans[survey.spans >= chosen.window_duration].sum())


def require_enough(survey: Surveyed, config: Settings, signals: int) -> None:
    chosen = config.section(Connectivity)
    if signals < 2:
        raise DataError("Connectivity needs two independent signals. Take it out of methods.")
    if (seconds := _usable_seconds(survey, chosen)) < LEAST_WINDOWS * chosen.window_duration:
        raise DataError(
            f"Connectivity needs {LEAST_WINDOWS * chosen.window_duration:g} s in pieces of "
            f"{chosen.window_duration:g} s or more, and it has {seconds:.3g} s. Shorten "
            "connectivity.window_duration, or exclude the recording."
        )


def cautions(survey: Surveyed, config: Settings, signals: int) -> list[str]:
    chosen = config.section(Connectivity)
    if _usable_seconds(survey, chosen) >= SHORT_STRETCH * (chosen.stretch_duration or 0):
        return []
    return [
        f"It is shorter than connectivity.stretch_duration ({chosen.stretch_duration:g} s). To "
        "compare it with longer recordings, lower that setting."
    ]


FORESIGHT = Foresight(_cost, late("foresight:require_enough"), late("foresight:cautions"))
