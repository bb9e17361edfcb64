"""A recording of a study."""

import hashlib
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from eigenrhythm.core import bids
from eigenrhythm.core.recording_files import companions

ENTITIES = bids.ENTITIES
FILE_COLUMNS = ("noise", "events", "anatomy", "trans", "forward")
_ANATOMY_FILES = (
    "bem/*.surf",
    "mri/T1.mgz",
    "mri/transforms/talairach.xfm",
    "surf/?h.white",
    "surf/?h.sphere.reg",
    "*_MEG_anatomy_*",
)


@dataclass(frozen=True)
class Recording:
    entities: dict[str, str]  # as the user wrote them, less a BIDS prefix; "" where absent
    path: Path
    exclude: str = ""  # the reason
    noise: Path | None = None  # a noise covariance or an empty-room recording
    events: Path | None = None  # a BIDS events table
    anatomy: Path | None = None  # a FreeSurfer subject, or HCP's MEG/anatomy
    trans: Path | None = None
    forward: Path | None = None
    sfreq: float | None = None  # of an array
    axes: tuple[str, ...] | None = None  # of an array
    start: float | None = None  # seconds from the file's first sample
    stop: float | None = None
    condition: str = ""  # of input.conditions, if it is those blocks of its file
    covariates: dict[str, str] = field(default_factory=dict)  # its own, such as acq
    listed: dict[str, str] = field(default_factory=dict)  # its entities before any were changed

    def as_listed(self, name: str) -> str:
        return (self.covariates | self.entities | self.listed).get(name, "")

    @property
    def has_window(self) -> bool:
        return self.start is not None or self.stop is not None

    @property
    def is_part(self) -> bool:
        return bool(self.condition) or self.has_window

    @property
    def origin(self) -> tuple[Any, ...]:
        """What the conditions of one file have in common."""
        return self.entities["subject"], self.path.resolve(), self.events, self.sfreq

    @cached_property
    def name_parts(self) -> set[str]:
        """Those of its name, and of its file's, as `task-rest` and `acq-pre`."""
        values = ((short, self.as_listed(n)) for n, short in (ENTITIES | {"acq": "acq"}).items())
        return {*self._parts(ENTITIES), *(f"{short}-{label(v)}" for short, v in values if v)}

    @cached_property
    def name(self) -> str:
        return "_".join(self._parts(ENTITIES))

    @cached_property
    def stem(self) -> str:
        """Where its results go in the output folder, less the ending."""
        return "/".join([*self._parts({"subject": "sub", "session": "ses"}), self.name])

    @cached_property
    def session_stem(self) -> str:
        parts = self._parts({"subject": "sub", "session": "ses"})
        return "/".join([*parts, "_".join(parts)])

    @property
    def named_paths(self) -> list[Path]:
        return [self.path, *(path for name in FILE_COLUMNS if (path := getattr(self, name)))]

    def _parts(self, entities: dict[str, str]) -> list[str]:
        values = ((short, self.entities[name]) for name, short in entities.items())
        return [f"{short}-{label(value)}" for short, value in values if value]

    def seed(self, study_seed: int) -> int:
        """The same whoever else is in the study."""
        return int.from_bytes(hashlib.sha256(f"{study_seed} {self.name}".encode()).digest()[:6])

    def files(self) -> list[str]:
        """Its file and those that hold the rest of it, so that a change to any is noticed."""
        return [str(file) for file in (self.path, *companions(self.path))]

    def anatomy_files(self) -> list[str]:
        """Likewise, what its head is made from."""
        folder = self.anatomy
        inside = [file for each in _ANATOMY_FILES for file in folder.glob(each)] if folder else []
        return [str(file) for file in (*sorted(inside), self.trans) if file and file.is_file()]


def named_by(name: str, recordings: Mapping[str, Recording]) -> list[str]:
    """Keys of `recordings`. A name that is no recording's own, as sub-01, is all that have it."""
    parts = set(name.split("_"))
    exact = [key for key, each in recordings.items() if each.name == name]
    return exact or [key for key, each in recordings.items() if parts <= each.name_parts]


def label(value: str) -> str:
    """BIDS labels are letters and digits."""
    plain = re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", value))
    return plain or hashlib.sha256(value.encode()).hexdigest()[:8]
