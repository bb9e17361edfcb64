"""How long a run will still take, from the jobs of each rule that it has finished."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable
from statistics import fmean

_TIMED_SHARE = 0.7  # of the run's usual work, whose rules must have been timed
_COLD = 2  # a rule's first jobs also import and compile
_RECENT = 8  # starts that show how many jobs run at once; between two jobs, fewer do


class TimeLeft:
    def __init__(self, weight: Callable[[str], float]) -> None:
        """`weight` gives a rule's usual time, in any unit."""
        self._weight = weight
        self._running: dict[int, float] = {}
        self._seconds = defaultdict[str, list[float]](list)
        self._at_once = deque[int](maxlen=_RECENT)

    def start(self, job: int, now: float) -> None:
        self._running[job] = now
        self._at_once.append(len(self._running))

    def finish(self, job: int, rule: str, now: float) -> None:
        if job in self._running:
            self._seconds[rule].append(now - self._running.pop(job))

    def fail(self, job: int) -> None:
        self._running.pop(job, None)

    def seconds(self, planned: Counter[str], done: Counter[str], now: float) -> float | None:
        """None until enough is known."""
        usual = {
            rule: fmean(seconds[_COLD:] or seconds)
            for rule, seconds in self._seconds.items()
            if len(seconds) >= min(_COLD + 1, planned[rule])
        }
        weights = {rule: count * self._weight(rule) for rule, count in planned.items()}
        timed = sum(weights[rule] for rule in usual)
        if timed < _TIMED_SHARE * sum(weights.values()) or not self._running:
            return None
        pace = sum(usual[rule] * planned[rule] for rule in usual) / timed
        work = sum(
            count * usual.get(rule, pace * self._weight(rule))
            for rule, count in (planned - done).items()
        )
        work -= sum(now - start for start in self._running.values())
        return work / min(max(self._at_once), (planned - done).total()) if work > 0 else None
