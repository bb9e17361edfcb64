"""How slow this machine is, beside the one on which the costs of a study were measured."""

import time
from collections.abc import Callable
from statistics import geometric_mean, median

import numpy as np
from threadpoolctl import threadpool_limits

_TURNS = 15
_USUAL_SECONDS = {"products": 7.0e-3, "transforms": 3.8e-3, "interpreter": 9.5e-3}


def timings() -> dict[str, float]:
    """CPU seconds of the kinds of work that fill a study, on one thread as in a job."""
    rng = np.random.default_rng(0)
    matrix, signals = rng.standard_normal((500, 500)), rng.standard_normal((4000, 256))
    probes: dict[str, Callable[[], object]] = {
        "products": lambda: matrix @ matrix,
        "transforms": lambda: np.fft.rfft(signals),
        "interpreter": lambda: sorted(str(number) for number in range(50_000)),
    }
    with threadpool_limits(1):
        turns = [{name: _seconds(probe) for name, probe in probes.items()} for _ in range(_TURNS)]
    return {name: median(turn[name] for turn in turns) for name in probes}


def slowness(seconds: dict[str, float]) -> float:
    """1 where the clock is too coarse to tell."""
    ratios = [seconds[name] / usual for name, usual in _USUAL_SECONDS.items()]
    return geometric_mean(ratios) if all(ratios) else 1.0


def _seconds(probe: Callable[[], object]) -> float:
    start = time.thread_time()
    probe()
    return time.thread_time() - start
