"""What `check` can tell, from a survey, of whether the methods' settings suit a recording."""

from eigenrhythm.core.signal import require_duration
from eigenrhythm.study.config import Config
from eigenrhythm.study.parts import named
from eigenrhythm.study.survey import Survey


def require_enough(found: Survey, config: Config, n_parcels: int | None) -> None:
    require_duration(float(found.spans.sum()), config.preprocess.duration)
    for part in named(config.methods):
        if part.foresight.require:
            part.foresight.require.load()(found, config, n_parcels or found.rank)


def cautions(found: Survey, config: Config, n_parcels: int | None) -> list[str]:
    return [
        caution
        for part in named(config.methods)
        if part.foresight.cautions
        for caution in part.foresight.cautions.load()(found, config, n_parcels or found.rank)
    ]
