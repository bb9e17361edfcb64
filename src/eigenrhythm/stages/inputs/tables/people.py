"""The tables about people: the participants table, and BIDS's sessions tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from eigenrhythm.core.bids import ENTITIES
from eigenrhythm.core.errors import ConfigError, warn
from eigenrhythm.stages.inputs.tables.missing_codes import without_codes
from eigenrhythm.stages.inputs.tables.user_tables import Row, entity, read_rows, with_amounts

Cells = dict[str, str]


@dataclass(frozen=True)
class People:
    keys: list[str]  # subject, and any of session, task and run that tell a person's rows apart
    rows: dict[tuple[str, ...], Cells]

    def without(self, codes: Mapping[str, list[str]]) -> "People":
        return People(self.keys, {key: without_codes(row, codes) for key, row in self.rows.items()})

    def constant(self) -> dict[str, Cells]:
        """By subject, the columns in which no person has two values."""
        values: dict[str, dict[str, set[str]]] = {}
        for (subject, *_), cells in self.rows.items():
            for name, cell in cells.items():
                values.setdefault(subject, {}).setdefault(name, set()).update(
                    [cell] if cell else []
                )
        varying = {name for own in values.values() for name in own if len(own[name]) > 1}
        return {
            subject: {name: min(own[name], default="") for name in own if name not in varying}
            for subject, own in values.items()
        }


def read_people(table: Path, recorded: set[str] | None = None) -> People:
    """An id that differs from a recorded one only in case is that person."""
    rows = read_rows(table, ("subject",))
    while len(rows) > 1 and not rows[-1].cells["subject"]:
        warn(f"{table.name}, line {rows.pop().line}, has no subject, and is left out.")
    spellings = {subject.casefold(): subject for subject in recorded or ()}
    ids = [entity(row, "subject") for row in rows]
    ids = [
        each
        if spellings.get(each.casefold(), each) in ids
        else spellings.get(each.casefold(), each)
        for each in ids
    ]
    repeats = len(set(ids)) < len(ids)
    keys = [name for name in ENTITIES if name == "subject" or (repeats and name in rows[0].cells)]
    found: dict[tuple[str, ...], Cells] = {}
    for subject, row in zip(ids, with_amounts(rows, keys, table), strict=True):
        key = (subject, *(entity(row, name).casefold() for name in keys[1:]))
        cells = {name: cell for name, cell in row.cells.items() if name not in keys}
        if not subject or found.setdefault(key, cells) != cells:
            raise ConfigError(
                f"{table}, line {row.line}: the subject {subject!r} is empty or listed twice. Give "
                "each person one row, or tell a person's rows apart in a column named session."
            )
    return People(keys, found)


def read_sessions(root: Path) -> People:
    """BIDS has one table for each person; some data sets have one for all, at the top."""
    rows = []
    for table in sorted([*root.glob("sessions.tsv"), *root.glob("sub-*/sub-*_sessions.tsv")]):
        whose = {} if table.parent == root else {"subject": table.parent.name}
        try:
            own = read_rows(table, ("session",) if whose else ("subject", "session"), True)
        except ConfigError as error:
            warn(f"{table.name} is not used. {error}")
            continue
        rows += [Row(row.line, row.cells | whose) for row in own]
    keys, blank = ["subject", "session"], {name: "" for row in rows for name in row.cells}
    rows = [Row(row.line, blank | row.cells) for row in rows]
    found: dict[tuple[str, ...], Cells] = {}
    for row in with_amounts(rows, keys, root / "sessions.tsv"):
        key = entity(row, "subject"), entity(row, "session").casefold()
        cells = {name: cell for name, cell in row.cells.items() if name not in keys}
        known = found.setdefault(key, cells)
        if differing := [n for n in cells if cells[n] and known[n] and cells[n] != known[n]]:
            raise ConfigError(
                f"The sessions tables of {root} give sub-{key[0]}, session {key[1]}, two values of "
                f"{differing[0]}. Keep one."
            )
        found[key] = filled(known, cells)
    return People(keys, found)


def filled(*rows: Cells) -> Cells:
    """Later rows win, where they have a value."""
    return rows[0] | {name: cell for row in rows[1:] for name, cell in row.items() if cell}
