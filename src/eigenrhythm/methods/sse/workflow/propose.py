"""The order and epochs that `init` proposes for recordings of a given rate and length."""

import math
from collections.abc import Sequence

import numpy as np

from eigenrhythm.core.mvar import seconds_needed
from eigenrhythm.methods.sse.model import MIN_SAMPLES_PER_PARAMETER
from eigenrhythm.methods.sse.suitability import order_for
from eigenrhythm.pipeline.foresight import Surveyed

_EPOCH = 2.0
_SHARES_OF_ORDER = (1, 5 / 6, 4 / 6, 1 / 2)  # of the order that suits the rate
_KEPT = 0.9  # cleaning may drop some of the time
_WORTH_ANOTHER_EPOCH = 1.2  # times as much data


class ModelProposer:
    def __init__(self, surveys: Sequence[Surveyed], sfreq: float) -> None:
        self._sfreq, self._orders = sfreq, _orders(sfreq)
        self._epoch = _epoch_duration(surveys, sfreq)
        self._shortest = min(surveys, key=lambda each: each.usable_seconds(self._epoch))
        self._band = sfreq > 80 and any("eeg" in each.types for each in surveys)
        self.seconds = self._shortest.usable_seconds(self._epoch)

    def too_short(self, signals: int) -> str:
        needed = seconds_needed(*self._size(signals, self._orders[-1]))
        if self.seconds >= needed:
            return ""
        has = f"It lasts {self._shortest.seconds:.3g} s"
        if self.seconds < self._shortest.seconds - self._epoch:
            has += f", of which {self.seconds:.3g} s lie in unbroken pieces of {self._epoch:g} s"
        return f"{has}, and even a small model needs {needed:g} s."

    def supports(self, signals: int) -> bool:
        return self._suffice(signals, self._orders[0])

    def lines(self, signals: int) -> list[str]:
        order = self._order(signals)
        enough = "support" if self._suffice(signals, order) else "are too few for any model of"
        why = f"{self.seconds:g} s, the shortest recording, {enough} {signals} signals"
        lines = ["sse:", f"  order: {order} # {why}"]
        if self._epoch != _EPOCH:
            lines.append(f"  epoch_duration: {self._epoch:g} # the data come in pieces")
        if self._band:
            lines.append("  band: [2, 40] # so that muscle activity does not set the threshold")
        return lines

    def with_rate(self, signals: int) -> str:
        return f"order {self._order(signals)}"

    def remarks(self) -> list[str]:
        epochs = f"The data come in short pieces, so sse.epoch_duration is {self._epoch:g}."
        return [epochs] * (self._epoch != _EPOCH)

    def _order(self, signals: int) -> int:
        fitting = (order for order in self._orders if self._suffice(signals, order))
        return next(fitting, self._orders[-1])

    def _suffice(self, signals: int, order: int) -> bool:
        advisable = seconds_needed(*self._size(signals, order), MIN_SAMPLES_PER_PARAMETER)
        return _KEPT * self.seconds >= advisable

    def _size(self, signals: int, order: int) -> tuple[int, int, int, float]:
        return signals, order, round(self._epoch * self._sfreq), self._sfreq


def _orders(sfreq: float) -> list[int]:
    return [max(round(share * order_for(sfreq)), 3) for share in _SHARES_OF_ORDER]


def _epoch_duration(surveys: Sequence[Surveyed], sfreq: float) -> float:
    """2 s, unless the data were cut into pieces of which that would waste much."""
    pieces = (float(np.median(each.spans)) for each in surveys if len(each.spans) > 1)
    piece = min(pieces, default=_EPOCH)
    fitting = math.floor(piece / max(round(piece / _EPOCH), 1) * sfreq + 1e-3) / sfreq
    if fitting * sfreq < 2 * order_for(sfreq):
        return _EPOCH
    fitting = math.floor(fitting * 1e4) / 1e4
    usual, own = (min(each.usable_seconds(d) for each in surveys) for d in (_EPOCH, fitting))
    return fitting if own > _WORTH_ANOTHER_EPOCH * usual else _EPOCH
