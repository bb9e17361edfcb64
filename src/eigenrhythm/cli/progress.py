"""A compact view of a run, from the events of our Snakemake plugin and what the steps print."""

import re
import shutil
import time
from collections import Counter
from collections.abc import Callable
from typing import Any, TextIO

from eigenrhythm.cli.time_left import TimeLeft

Event = dict[str, Any]  # as snakemake_logger_plugin_eigenrhythm sends it
_FAILED = re.compile(r"Error: (\S+ \(step \w+\)|Step \w+): ")
_SECONDS_BETWEEN_LINES = 30  # in a file, where a line cannot be redrawn


class Progress:
    def __init__(
        self,
        stream: TextIO,
        weight: Callable[[str], float],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        """`weight` gives a rule's usual time, in any unit."""
        self._stream, self._left, self._clock = stream, TimeLeft(weight), clock
        self._started = self._shown = clock()
        self._redraws, self._failed = stream.isatty(), set[str]()
        self._rules: dict[int, str] = {}
        self.planned, self.done = Counter[str](), Counter[str]()

    def note(self, event: Event) -> None:
        match event["kind"]:
            case "planned" if not self.planned:
                self.planned.update({r: count for r, count in event["jobs"].items() if r != "all"})
                self._started = self._clock()
                self._show()
            case "started":
                self._rules[event["job"]] = event["rule"]
                self._left.start(event["job"], self._clock())
            case "finished" if (rule := self._rules.get(event["job"], "")) in self.planned:
                self.done[rule] += 1
                self._left.finish(event["job"], rule, self._clock())
            case "failed":
                self._left.fail(event["job"])
                if event["cause"]:  # a cluster's, such as that the job ran out of time
                    self._write(f"Step {event['rule']}: {event['cause']}", "\n")

    def read(self, line: str) -> None:
        """Of what the steps print, their failures and warnings are shown."""
        if (failed := _FAILED.match(line)) and failed[1] not in self._failed:
            self._failed.add(failed[1])
            self._write(f"Failed: {failed[1]}", "\n")
        elif line.startswith("Warning: "):
            self._write(line, "\n")

    def tick(self) -> None:
        waited = self._clock() - self._shown
        if self.planned and waited >= (0.2 if self._redraws else _SECONDS_BETWEEN_LINES):
            self._show()

    def close(self) -> None:
        if self.planned:
            self._write(self.status(ended=True), "\n")

    def status(self, ended: bool = False) -> str:
        elapsed = self._clock() - self._started
        parts = [f"{self.done.total()} of {self.planned.total()} steps done in {_span(elapsed)}"]
        if not ended and (left := self._left.seconds(self.planned, self.done, self._clock())):
            parts.append(f"about {_span(left)} left")
        if self._failed:
            parts.append(f"{len(self._failed)} failed")
        return ", ".join(parts)

    def _show(self) -> None:
        self._shown = self._clock()
        if self._redraws:
            self._write(self.status()[: shutil.get_terminal_size().columns - 1], "")
        else:
            self._write(self.status(), "\n")

    def _write(self, text: str, end: str) -> None:
        print("\r\x1b[K" * self._redraws + text, end=end, file=self._stream, flush=True)


def _span(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
