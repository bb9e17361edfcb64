"""The memory and time that a job asks of a cluster."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from eigenrhythm.pipeline import paths

_LEAST_MINUTES = 10  # cold imports from a shared disk can take several


class Requests:
    def __init__(self, output: Path) -> None:
        self._output = output

    def __call__(
        self,
        mb: int,
        mb_per_input: float = 0,
        seconds_per_input: float = 1,
        one_at_a_time: bool = False,
    ) -> dict[str, Any]:
        """A fixed part and a part for each MB of input, both doubled on each new attempt. A step
        that reads its inputs `one_at_a_time` needs memory only for the largest."""

        def memory(wildcards: Any, input: Iterable[str], attempt: int) -> int:
            sizes = self._sizes(wildcards, input)
            size = max(sizes, default=0) if one_at_a_time else sum(sizes)
            return math.ceil(mb + mb_per_input * size) << (attempt - 1)

        def minutes(wildcards: Any, input: Iterable[str], attempt: int) -> int:
            growing = seconds_per_input * sum(self._sizes(wildcards, input)) / 60
            return math.ceil(_LEAST_MINUTES + growing) << (attempt - 1)

        return {"mem_mb": memory, "runtime": minutes}

    def _sizes(self, wildcards: Any, inputs: Iterable[str]) -> list[float]:
        """In MB. What an earlier step of the same submission will make counts as the cleaned
        signal, which is at least as large."""
        files = [Path(file) for file in inputs]
        if (stem := wildcards.get("recording")) and not all(file.exists() for file in files):
            files.append(self._output / paths.CLEAN.format(recording=stem))
        return [_bytes(file) / 1e6 for file in set(files)]


def _bytes(path: Path) -> int:
    if path.is_dir():
        return sum(map(_bytes, path.iterdir()))
    return path.stat().st_size if path.exists() else 0
