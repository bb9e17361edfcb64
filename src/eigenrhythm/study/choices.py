"""The study's choices of reference and units, as planning knows them.

They are settings of each cleaning job, so a job runs again only if its own have changed. A rule
that made them would repeat everyone's cleaning for each new person. The files are looked at by
another process, since planning imports no reader.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from eigenrhythm.core.errors import EigenrhythmError
from eigenrhythm.core.files import read_json
from eigenrhythm.pipeline import handover, paths, warm
from eigenrhythm.pipeline.code import checksum_of, code_checksum
from eigenrhythm.pipeline.job import job_environment
from eigenrhythm.pipeline.recording import Recording
from eigenrhythm.pipeline.requests import bytes_in
from eigenrhythm.pipeline.user_files import record_of, state_of, with_those_beside
from eigenrhythm.study.config import Config

_LOOK = "eigenrhythm.study.look"
# What `inspect` reads.
_SETTINGS = {"sfreq", "channel_types", "channel_roles", "montage", "average_reference", "units"}
_SMALL = 10e6  # bytes


class StudyChoices:
    """Until `may_look` says otherwise, they are those of the last run."""

    def __init__(self, config: Config, files: Iterable[Recording]) -> None:
        self.may_look: Callable[[], bool] = lambda: False
        self._config, self._files = config, list(files)

    @property
    def average_reference(self) -> bool:
        asked = self._config.preprocess.average_reference
        return bool(self._stored.get("average_reference") if asked == "auto" else asked)

    def own_settings(self, file: str) -> dict[str, Any]:
        return dict(self._stored.get("files", {}).get(file, {}).get("settings", {}))

    def header(self, file: str) -> dict[str, Any]:
        """Its channels and samples, if they have been looked at."""
        return dict(self._seen.get("files", {}).get(file, {}).get("facts", {}).get("header", {}))

    @property
    def _stored(self) -> dict[str, Any]:
        return self._seen if len(self._files) > 1 else {}

    @cached_property
    def _seen(self) -> dict[str, Any]:
        """A lone file has no other to be set beside, but the requests for a large one count."""
        is_small = len(self._files) < 2 and all(bytes_in(f.path) < _SMALL for f in self._files)
        if is_small or self._config.simulation:
            return {}
        stored = read_choices(self._config)
        if not self.may_look():
            return stored
        settings = self._config.preprocess.model_dump(mode="json", include=_SETTINGS)
        shared = [code_checksum(_LOOK), self._config.space, settings]
        states = {each.name: _state(each, shared, self._config.output) for each in self._files}
        if states == {name: each["state"] for name, each in stored.get("files", {}).items()}:
            return stored
        self._look(states)
        return read_choices(self._config)

    def _look(self, states: dict[str, str]) -> None:
        files = {
            each.name: {
                "state": states[each.name],
                "path": str(each.path),
                "sfreq": each.sfreq,
                "axes": each.axes,
                "events": each.events and str(each.events),
            }
            for each in self._files
        }
        order = json.dumps({"config": self._config.model_dump(mode="json"), "files": files})
        if not _look_elsewhere(order):
            raise EigenrhythmError(
                "The recordings' references and units could not be compared. Run eigenrhythm check."
            )


def _look_elsewhere(order: str) -> bool:
    """Whether it went well. A worker then has the readers loaded for the first job."""
    warm.start(environment := job_environment())
    if worker := handover.idle_worker():
        return handover.call(worker, f"{_LOOK}:main", order) == 0
    words = [sys.executable, "-m", _LOOK]
    return not subprocess.run(words, input=order.encode(), env=os.environ | environment).returncode


def read_choices(config: Config) -> dict[str, Any]:
    """A file that is missing or broken is made again, with the same choices."""
    with suppress(OSError, ValueError, EigenrhythmError):
        return read_json(config.output / paths.CHOICES)
    return {}


def _state(recording: Recording, shared: list[Any], output: Path) -> str:
    files = [*recording.files(), *([str(recording.events)] if recording.events else [])]
    files = with_those_beside(files, record_of(output, f"{recording.stem}_clean"))
    return checksum_of([shared, recording.sfreq, recording.axes, list(map(state_of, files))])
