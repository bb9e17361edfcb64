"""Rough time and disk of a study, from rates measured where `pace.slowness` is 1."""

from collections.abc import Iterator
from typing import NamedTuple

from eigenrhythm.methods.sse.workflow.config import SSE
from eigenrhythm.study.config import Config

Cost = tuple[float, float]  # CPU seconds and megabytes

_JOB = 0.3  # seconds to start one
_GRID_POINTS, _VERTICES = 3500, 8004  # the grid's at 8 mm
_GROUP, _EACH_METHOD, _TEMPLATE = (25.0, 10.0), (3.0, 2.0), (10.0, 18.0)
# For each recording, of methods whose cost follows no simple formula.
_OTHER_METHODS = {
    "spectrum": (1.2, 0.4),
    "oca": (6.0, 1.7),
    "nmf": (3.5, 2.2),
    "hmm": (1.0, 0.3),
    "gp": (5.0, 3.4),
}
_STEP_SECONDS = {
    "anatomy": 10,
    "surface_forward": 5,
    **dict.fromkeys(("simulate", "decompose", "forward", "nmf_power", "gp", "oca"), 3),
}


class Size(NamedTuple):
    """Of one recording."""

    seconds: float
    sensors: int
    rank: int
    n_recorded_values: float


def study_cost(config: Config, sizes: list[Size], n_parcels: int | None) -> Cost:
    """The disk is what a finished run leaves."""
    costs = [_GROUP, *[_EACH_METHOD] * len(config.methods), *[_TEMPLATE] * bool(n_parcels)]
    costs += [cost for size in sizes for cost in _recording_costs(config, size, n_parcels)]
    return sum(time for time, _ in costs), sum(disk for _, disk in costs)


def _recording_costs(config: Config, size: Size, n_parcels: int | None) -> Iterator[Cost]:
    samples, methods = size.seconds * config.preprocess.sfreq, set(config.methods)
    kept = 1e-6 * config.keep_intermediates  # megabytes left for each byte of an intermediate
    yield 2 * _JOB + 1.2e-7 * size.n_recorded_values, 0.6 + kept * 4 * size.sensors * samples
    if config.preprocess.muscle or config.preprocess.eyes_and_heart in ("auto", "ica"):
        yield _JOB + 1.5 + 1.5e-7 * size.n_recorded_values, 0.5
    if config.simulation:
        yield 2.3, kept * 4 * size.n_recorded_values
    if n_parcels:
        gains = _GRID_POINTS * (8 / config.sources.grid_spacing_mm) ** 3 * size.sensors
        yield 4 * _JOB + 4e-6 * gains, kept * (20 * gains + 8 * n_parcels * samples)
        if methods & {"nmf", "gp"}:
            gains = _VERTICES * size.sensors
            yield _JOB + 2.2e-6 * gains, kept * 12 * gains
    m = n_parcels or size.rank
    if "sse" in methods:
        sse = config.section(SSE)
        states = m * sse.order
        permutation = 5e-11 * m**2 * samples + 1.3e-11 * states**3 + 7e-9 * states**2 + 8e-4
        permutation *= _share_with_these_vectors()
        seconds = 4 * _JOB + 1.0 + 7e-6 * states**2 + sse.n_permutations * permutation
        yield seconds, 4e-5 * states * m + 0.043 * m + kept * 38 * states * m
    if "hmm" in methods and not config.keep_intermediates:
        yield 0, 4e-6 * m * samples
    yield from (_OTHER_METHODS[name] for name in methods & set(_OTHER_METHODS))


def _share_with_these_vectors() -> float:
    """The permutations' loops gain from AVX-512, which `pace` cannot time without compiling."""
    from eigenrhythm.core import lanes  # imports numba, which a run's progress line does not need

    return 0.7 if lanes.BYTES == 64 else 1.0


def step_weight(config: Config, step: str) -> float:
    """A job's usual seconds, to weigh what is left of a run against what is done."""
    if step in ("null", "sensitivity_fit"):
        return 1 + 0.008 * config.section(SSE).n_permutations
    if step.endswith("figures") or step in ("tables", "networks", "report"):
        return 3.0
    return _STEP_SECONDS.get(step, 0.7)
