"""Rough time and disk of a study, from rates measured where `pace.slowness` is 1."""

from typing import NamedTuple

from eigenrhythm.pipeline.foresight import Cost, Load
from eigenrhythm.pipeline.part import USUAL_SECONDS
from eigenrhythm.study.config import Config
from eigenrhythm.study.parts import PARTS, named
from eigenrhythm.study.plan import STEPS

_GROUP, _EACH_METHOD, _TEMPLATE = Cost(25, 10), Cost(3, 2), Cost(10, 18)


class Size(NamedTuple):
    """Of one recording."""

    seconds: float
    sensors: int
    rank: int
    n_recorded_values: float


def study_cost(config: Config, sizes: list[Size], n_parcels: int | None) -> tuple[float, float]:
    """CPU seconds, and the megabytes that a finished run leaves."""
    parts = [part for part in PARTS if part.kind != "method" or part.name in config.methods]
    costs = [_GROUP, *[_EACH_METHOD] * len(config.methods), *[_TEMPLATE] * bool(n_parcels)]
    for load in (_load(config, size, n_parcels) for size in sizes):
        costs += [part.foresight.cost(config, load) for part in parts]
    total = Cost(*map(sum, zip(*costs, strict=True)))
    kept = total.intermediate_bytes / 1e6 if config.keep_intermediates else 0
    return total.seconds, total.megabytes + kept


def _load(config: Config, size: Size, n_parcels: int | None) -> Load:
    return Load(
        samples=size.seconds * config.preprocess.sfreq,
        sensors=size.sensors,
        n_recorded_values=size.n_recorded_values,
        signals=n_parcels or size.rank,
        n_parcels=n_parcels,
        on_cortex=any(part.on_cortex(config) for part in named(config.methods)),
    )


def step_weight(config: Config, step: str) -> float:
    """A job's usual seconds, to weigh what is left of a run against what is done."""
    return STEPS[step].usual_seconds(config) if step in STEPS else USUAL_SECONDS
