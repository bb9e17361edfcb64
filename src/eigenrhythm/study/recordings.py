"""The recordings and participants of a study."""

import hashlib
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from eigenrhythm.core.errors import ConfigError
from eigenrhythm.study.config_file import absolute
from eigenrhythm.study.text import nearest
from eigenrhythm.study.user_tables import Row, read_rows

ENTITIES = {"subject": "sub", "session": "ses", "task": "task", "run": "run"}
_COLUMNS = (*ENTITIES, "path", "noise", "events", "exclude")
_NOT_EXCLUDED = ("", "no", "false", "0")
_COMPANIONS = {".vhdr": (".eeg", ".dat", ".vmrk"), ".set": (".fdt",)}
_PROBLEMS_SHOWN = 20


@dataclass(frozen=True)
class Recording:
    entities: dict[str, str]  # as the user wrote them, less a BIDS prefix; "" where absent
    path: Path
    exclude: str  # the reason, or ""
    noise: Path | None = None  # a noise covariance or an empty-room recording
    events: Path | None = None  # a BIDS events table

    @property
    def name(self) -> str:
        return "_".join(self._parts(ENTITIES))

    @property
    def stem(self) -> str:
        """Where its results go in the output folder, less the ending."""
        return "/".join([*self._parts({"subject": "sub", "session": "ses"}), self.name])

    @property
    def named_paths(self) -> list[Path]:
        return [path for path in (self.path, self.noise, self.events) if path]

    def _parts(self, entities: dict[str, str]) -> list[str]:
        values = ((short, self.entities[name]) for name, short in entities.items())
        return [f"{short}-{_label(value)}" for short, value in values if value]

    def seed(self, study_seed: int) -> int:
        """The same whoever else is in the study."""
        return int.from_bytes(hashlib.sha256(f"{study_seed} {self.name}".encode()).digest()[:6])

    def files(self) -> list[str]:
        """Its file and those that hold the rest of it, so that a change to any is noticed."""
        if self.path.is_dir():
            others = sorted(file for file in self.path.iterdir() if not file.name.startswith("."))
        else:
            others = [
                self.path.with_suffix(s) for s in _COMPANIONS.get(self.path.suffix.lower(), ())
            ]
        return [str(self.path), *(str(file) for file in others if file.is_file())]


def _label(value: str) -> str:
    """BIDS labels are letters and digits."""
    plain = re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", value))
    return plain or hashlib.sha256(value.encode()).hexdigest()[:8]


def _entity(row: Row, name: str) -> str:
    value = unicodedata.normalize("NFC", row.cells.get(name, ""))
    return value.removeprefix(f"{ENTITIES[name]}-")


def read_recordings(table: Path, must_exist: bool = True) -> list[Recording]:
    """Sorted by name, so that the order of the rows changes no result."""
    rows = read_rows(table, ("subject", "path"))
    problems = [
        f"the column {column} is not known. Did you mean {match}?"
        for column in rows[0].cells
        if column not in _COLUMNS
        and (match := nearest(column, set(_COLUMNS) - set(rows[0].cells), 0.8))
    ]
    by_line = {row.line: _recording(row, table.parent) for row in rows}
    for row in rows:
        recording = by_line[row.line]
        if not recording.entities["subject"] or not (row.cells["path"] or recording.exclude):
            problems.append(f"line {row.line}: subject and path must both be given.")
        elif must_exist and not recording.exclude:
            problems += [
                f"line {row.line} ({recording.name}): {file} does not exist. Paths are relative to "
                "this table."
                for file in recording.named_paths
                if not file.exists()
            ]
    problems += _clashes({line: each for line, each in by_line.items() if not each.exclude})
    if all(recording.exclude for recording in by_line.values()):
        problems.append("every recording is excluded.")
    if problems:
        more = len(problems) - _PROBLEMS_SHOWN
        shown = problems[:_PROBLEMS_SHOWN] + ([f"and {more} more."] if more > 0 else [])
        raise ConfigError("\n  ".join([f"{table} is not a valid recordings table:", *shown]))
    return sorted(by_line.values(), key=lambda recording: recording.name)


def _recording(row: Row, folder: Path) -> Recording:
    reason = row.cells.get("exclude", "")
    return Recording(
        {name: _entity(row, name) for name in ENTITIES},
        _located(row.cells["path"], folder),
        "" if reason.lower() in _NOT_EXCLUDED else reason,
        *(
            _located(row.cells[c], folder) if row.cells.get(c) else None
            for c in ("noise", "events")
        ),
    )


def _located(written: str, folder: Path) -> Path:
    path = absolute(written, folder)
    return path if path.exists() else absolute(written.replace("\\", "/"), folder)


def _clashes(by_line: dict[int, Recording]) -> list[str]:
    problems, names, files, people = [], dict[str, int](), dict[Path, int](), dict[str, str]()
    for line, recording in by_line.items():
        subject = recording.entities["subject"]
        # Some file systems ignore case.
        if (first := names.setdefault(recording.name.lower(), line)) != line:
            problems.append(
                f"lines {first} and {line} are both {recording.name}. Tell them apart by session, "
                "task or run."
            )
        elif (other := people.setdefault(_label(subject).lower(), subject)) != subject:
            problems.append(
                f"line {line}: the subjects {other} and {subject} would share a folder. Spell one "
                "person one way, and let two differ in a letter or digit."
            )
        if (first := files.setdefault(recording.path.resolve(), line)) != line:
            problems.append(f"lines {first} and {line} name the same file. Remove one.")
    return problems


def read_participants(table: Path) -> dict[str, dict[str, str]]:
    """Each person's covariates, as text."""
    people: dict[str, dict[str, str]] = {}
    for row in read_rows(table, ("subject",)):
        subject = _entity(row, "subject")
        if not subject or subject in people:
            raise ConfigError(
                f"{table}, line {row.line}: the subject {subject!r} is empty or listed twice. Give "
                "each person one row."
            )
        people[subject] = {name: value for name, value in row.cells.items() if name != "subject"}
    return people
