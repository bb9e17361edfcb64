"""The samples of a recording that can be used."""

import numpy as np

from eigenrhythm.core.errors import DataError
from eigenrhythm.core.runs import true_runs
from eigenrhythm.core.signal import Array
from eigenrhythm.stages.inputs import masks
from eigenrhythm.stages.inputs.blocks import Blocks

MIN_SEGMENT_SECONDS = 1.0
_LOST_AT_JOINS = 2  # samples, which must not cost an epoch of 1 s its place


class GoodTime:
    """One mask over the recording's samples, with an account of what was taken out and why."""

    def __init__(self, unannotated: Array, cuts: Array, blocks: Blocks) -> None:
        self.good, self._counted, self.sfreq = blocks.inside, blocks.own, blocks.sfreq
        self.cuts = np.union1d(cuts, blocks.edges)
        self.lost: dict[str, float] = {}
        self.exclude(~unannotated, "annotated as bad")

    def exclude(self, bad: Array, reason: str) -> None:
        if count := int((self.good & bad & self._counted).sum()):
            self.lost[reason] = self.lost.get(reason, 0.0) + count / self.sfreq
        self.good &= ~bad

    def exclude_windows(
        self, windows: Array, spans: list[tuple[int, int]], rate: float, reason: str
    ) -> None:
        """Each row of `windows` is a span's number, and a start and a stop in it at `rate`."""
        bad, step = np.zeros_like(self.good), self.sfreq / rate
        for segment, start, stop in windows:
            offset, end = spans[segment]
            bad[offset + int(start * step) : min(offset + int(np.ceil(stop * step)), end)] = True
        self.exclude(bad, reason)

    def spans(self) -> list[tuple[int, int]]:
        short, spans = np.zeros_like(self.good), []
        for start, stop in masks.split_at(true_runs(self.good), self.cuts).tolist():
            if stop - start < int(MIN_SEGMENT_SECONDS * self.sfreq) - _LOST_AT_JOINS:
                short[start:stop] = True
            else:
                spans.append((start, stop))
        self.exclude(short, f"in pieces under {MIN_SEGMENT_SECONDS:g} s")
        if not spans:
            account = ", ".join(f"{time:.3g} s {reason}" for reason, time in self.lost.items())
            raise DataError(
                f"No usable data are left: {account}. Check the file and its annotations."
            )
        return spans
