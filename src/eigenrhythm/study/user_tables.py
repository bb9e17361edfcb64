"""Reading the tables that users write. Every cell stays text, so that 010 is not 10 or 8."""

import csv
import io
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from eigenrhythm.core.errors import ConfigError
from eigenrhythm.core.text import read_text, with_decimal_points
from eigenrhythm.study.spreadsheet import sheets_of

_MISSING = ("", "n/a")
# Looked up with underscores for spaces.
_ALIASES = {
    "participant_id": "subject",
    "participant": "subject",
    "subject_id": "subject",
    "trial_type": "trial_type",
}


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]  # by lower-case column name; a missing value is an empty string


def read_rows(path: Path, required: tuple[str, ...], may_be_empty: bool = False) -> list[Row]:
    """The first sheet, or the first of tab, comma and semicolon, that shows such a header."""
    first_line = ""
    for lines in _readings(path):
        first_line = first_line or " ".join(lines[0][1] if lines else [])
        for index, (_, cells) in enumerate(lines):
            header = _column_names(cells)
            if set(header).issuperset(required):
                _check_title(lines[:index], path)
                if not lines[index + 1 :] and not may_be_empty:
                    raise ConfigError(f"{path} has a header and no rows. Add at least one.")
                return _rows(lines[index + 1 :], header, path)
    raise ConfigError(
        f"{path} has no header with the column(s) {' and '.join(required)}. Its first line is "
        f"{first_line[:80]!r}. Separate columns by tabs, commas or "
        "semicolons."
    )


def _readings(path: Path) -> Iterator[list[tuple[int, list[str]]]]:
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        for sheet in sheets_of(path):
            rows = ([_trimmed(cell) for cell in cells] for cells in sheet)
            yield [(number, cells) for number, cells in enumerate(rows, start=1) if any(cells)]
    else:
        text = read_text(path)
        yield from (_split(text, delimiter, path) for delimiter in "\t,;")


def with_numbers(rows: list[Row], columns: list[str], path: Path) -> list[Row]:
    """Decimal commas in these columns become points."""
    for column in (name for name in columns if rows and name in rows[0].cells):
        try:
            cells = with_decimal_points([row.cells[column] for row in rows])
        except ConfigError as error:
            raise ConfigError(f"{path}, column {column}: {error}") from None
        rows = [
            Row(row.line, row.cells | {column: cell}) for row, cell in zip(rows, cells, strict=True)
        ]
    return rows


def _column_names(cells: list[str]) -> list[str]:
    names = [cell.lower() for cell in cells]
    return (
        names
        if "subject" in names
        else [_ALIASES.get(name.replace(" ", "_"), name) for name in names]
    )


def _split(text: str, delimiter: str, path: Path) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        lines = [(reader.line_num, [_trimmed(cell) for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise ConfigError(
            f"{path}, line {reader.line_num}: {error}. Look for a stray quote."
        ) from None
    return [(number, cells) for number, cells in lines if any(cells)]


def _trimmed(cell: str) -> str:
    """Without the invisible characters that come along when text is pasted."""
    return "".join(c for c in cell if unicodedata.category(c) != "Cf").strip()


def _check_title(lines: list[tuple[int, list[str]]], path: Path) -> None:
    for number, cells in lines:
        if sum(map(bool, cells)) > 1 and not cells[0].startswith(("#", "sep=")):
            raise ConfigError(
                f"{path}, line {number}: a row stands above the header. Move it below."
            )


def _rows(lines: list[tuple[int, list[str]]], header: list[str], path: Path) -> list[Row]:
    if repeated := sorted({name for name in header if name and header.count(name) > 1}):
        raise ConfigError(f"{path} has the column {repeated[0]} twice. Keep one.")
    rows = []
    for number, cells in lines:
        if any("\n" in cell for cell in cells):
            raise ConfigError(f"{path}, line {number}: a cell spans lines. Look for a stray quote.")
        if any(cells[len(header) :]):
            raise ConfigError(
                f"{path}, line {number}: {len(cells)} cells under {len(header)} columns. Put "
                "quotes around a value that holds the separator."
            )
        values = ["" if cell.lower() in _MISSING else cell for cell in cells] + [""] * len(header)
        rows.append(
            Row(number, {name: value for name, value in zip(header, values, strict=False) if name})
        )
    return rows


def read_atlas_labels(path: Path) -> dict[int, str]:
    names: dict[int, str] = {}
    for row in read_rows(path, ("index", "name")):
        index, name = row.cells["index"], row.cells["name"]
        if not index.isdecimal() or not name or int(index) in names or name in names.values():
            raise ConfigError(
                f"{path}, line {row.line}: each row needs a whole-number index and a name, both "
                f"used once; this has {index!r} and {name!r}."
            )
        names[int(index)] = name
    return {index: name for index, name in names.items() if index}  # 0 is the background
