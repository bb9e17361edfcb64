"""A recording of a study, and the tables that list recordings and participants."""

import hashlib
import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from eigenrhythm.core.errors import ConfigError
from eigenrhythm.core.recording_files import companions
from eigenrhythm.core.text import nearest
from eigenrhythm.study.config_file import absolute
from eigenrhythm.study.user_tables import Row, read_rows, with_numbers

ENTITIES = {"subject": "sub", "session": "ses", "task": "task", "run": "run"}
_FILES = ("noise", "events", "anatomy", "trans", "forward")
_COLUMNS = (*ENTITIES, "path", *_FILES, "sfreq", "exclude")
_NOT_EXCLUDED = ("", "no", "false", "0")
_ANATOMY_FILES = (
    "bem/*.surf",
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

    @property
    def name(self) -> str:
        return "_".join(self._parts(ENTITIES))

    @property
    def stem(self) -> str:
        """Where its results go in the output folder, less the ending."""
        return "/".join([*self._parts({"subject": "sub", "session": "ses"}), self.name])

    @property
    def named_paths(self) -> list[Path]:
        return [self.path, *(path for name in _FILES if (path := getattr(self, name)))]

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


Listing = tuple[dict[str, Recording], list[str]]  # by where each is listed; and problems


def label(value: str) -> str:
    """BIDS labels are letters and digits."""
    plain = re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", value))
    return plain or hashlib.sha256(value.encode()).hexdigest()[:8]


def _entity(row: Row, name: str) -> str:
    value = unicodedata.normalize("NFC", row.cells.get(name, ""))
    return value.removeprefix(f"{ENTITIES[name]}-")


def table_recordings(table: Path) -> Listing:
    rows, found = with_numbers(read_rows(table, ("subject", "path")), ["sfreq"], table), {}
    problems = [
        f"the column {column} is not known. Did you mean {match}?"
        for column in rows[0].cells
        if column not in _COLUMNS
        and (match := nearest(column, set(_COLUMNS) - set(rows[0].cells), 0.8))
    ]
    for row in rows:
        try:
            found[f"line {row.line}"] = _recording(row, table.parent)
        except ConfigError as error:
            problems.append(f"line {row.line}: {error}")
    return found, problems


def _recording(row: Row, folder: Path) -> Recording:
    reason = row.cells.get("exclude", "")
    reason = "" if reason.lower() in _NOT_EXCLUDED else reason
    if not _entity(row, "subject") or not (row.cells["path"] or reason):
        raise ConfigError("subject and path must both be given.")
    files = {name: _located(row.cells[name], folder) for name in _FILES if row.cells.get(name)}
    entities = {name: _entity(row, name) for name in ENTITIES}
    path = _located(row.cells["path"], folder)
    return Recording(entities, path, reason, sfreq=_rate(row.cells.get("sfreq")), **files)


def _rate(text: str | None) -> float | None:
    if not text:
        return None
    try:
        if 0 < (rate := float(text)) < math.inf:
            return rate
    except ValueError:
        pass
    raise ConfigError(f"sfreq must be a number of Hz, not {text!r}.")


def _located(written: str, folder: Path) -> Path:
    """Also with Windows separators, and with accents composed as another system does."""
    forward = written.replace("\\", "/")
    spellings = (written, *(unicodedata.normalize(form, forward) for form in ("NFC", "NFD")))
    options = [absolute(spelling, folder) for spelling in spellings]
    return next((path for path in options if path.exists()), options[1])


def read_participants(table: Path) -> dict[str, dict[str, str]]:
    """Each person's covariates, as text, with decimal points."""
    people: dict[str, dict[str, str]] = {}
    rows = read_rows(table, ("subject",))
    for row in with_numbers(rows, [name for name in rows[0].cells if name != "subject"], table):
        subject = _entity(row, "subject")
        if not subject or subject in people:
            raise ConfigError(
                f"{table}, line {row.line}: the subject {subject!r} is empty or listed twice. Give "
                "each person one row."
            )
        people[subject] = {name: value for name, value in row.cells.items() if name != "subject"}
    return people
