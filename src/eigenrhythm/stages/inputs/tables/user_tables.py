"""Reading the tables that users write. Every cell stays text, so that 010 is not 10 or 8."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from eigenrhythm.core.bids import ENTITIES
from eigenrhythm.core.errors import ConfigError, warn
from eigenrhythm.core.text import decimal_mark, read_text, with_decimal_points
from eigenrhythm.stages.inputs.tables.missing_codes import (
    missing_signs,
    missing_words,
)
from eigenrhythm.stages.inputs.tables.spreadsheet import sheets_of

_MISSING = ("", "n/a")
# Looked up with underscores for spaces.
_ALIASES = {
    "participant_id": "subject",
    "participant": "subject",
    "subject_id": "subject",
    "session_id": "session",
    "trial_type": "trial_type",
}
_LABELS = ("session", "task", "run", "acq")
_NO_COVARIATES = ("subject", "path", "start", "stop", "sfreq", "exclude")
_TOTAL = re.compile(
    r"((grand|overall) )?(totals?|sum|mean|average|median|summe|gesamt|mittelwert|moyenne)\b.*",
    re.I,
)
_AFTER_TOTAL = re.compile(r"|n|count|s\.?d\.?|std\w*|sem?|min\w*|max\w*|range", re.IGNORECASE)
_JUDGED_LINES = 200
_END = "\uffff"  # of a file; an unclosed quote swallows it


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]  # by lower-case column name; a missing value is an empty string


def read_rows(path: Path, required: tuple[str, ...], may_be_empty: bool = False) -> list[Row]:
    """The first sheet, or the likeliest separator, that shows such a header."""
    first_line = ""
    for lines in _readings(path):
        first_line = first_line or " ".join(lines[0][1] if lines else [])
        for index, (_, cells) in enumerate(lines):
            header = _column_names(cells)
            if set(header).issuperset(required):
                _check_title(lines[:index], path)
                if not lines[index + 1 :] and not may_be_empty:
                    raise ConfigError(f"{path} has a header and no rows. Add at least one.")
                rows = _rows(lines[index + 1 :], header, path)
                return _about_people(rows, path) if rows and "subject" in required else rows
    raise ConfigError(
        f"{path} has no header with the column(s) {' and '.join(required)}. Its first line is "
        f"{first_line[:80]!r}. Separate columns by tabs, commas or "
        "semicolons."
    )


def entity(row: Row, name: str) -> str:
    """Without its BIDS prefix."""
    value = unicodedata.normalize("NFC", row.cells.get(name, ""))
    return value.removeprefix(f"{ENTITIES.get(name, name)}-")


def _readings(path: Path) -> Iterator[list[tuple[int, list[str]]]]:
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        for sheet in sheets_of(path):
            rows = ([_one_line(_trimmed(cell)) for cell in cells] for cells in sheet)
            yield [(number, cells) for number, cells in enumerate(rows, start=1) if any(cells)]
    else:
        text = read_text(path)
        yield from (_split(text, delimiter, path) for delimiter in separators(text))


def separators(text: str) -> list[str]:
    """Likeliest first: one that parts most lines. A comma may mark decimals, so it comes late."""
    lines = [line.strip() for line in text.split("\n", _JUDGED_LINES)[:_JUDGED_LINES]]
    lines = list(filter(None, lines))
    likely = [each for each in "\t;|, " if 2 * sum(each in line for line in lines) > len(lines)]
    return list(dict.fromkeys([*likely[:1], *"\t;,"]))


def with_numbers(rows: list[Row], columns: list[str], path: Path) -> list[Row]:
    """Decimal commas in these columns become points, and separators of thousands go."""
    columns = [name for name in columns if rows and name in rows[0].cells]
    for row, name in product(rows, columns):
        if re.fullmatch("[\uff0b-\uff0e\uff10-\uff19]+", row.cells[name]):  # full-width digits
            row.cells[name] = unicodedata.normalize("NFKC", row.cells[name])
    mark = decimal_mark({row.cells[name] for row in rows for name in columns})
    for column in columns:
        try:
            cells = with_decimal_points([row.cells[column] for row in rows], mark)
        except ConfigError as error:
            raise ConfigError(f"{path}, column {column}: {error}") from None
        for row, cell in zip(rows, cells, strict=True):
            row.cells[column] = cell
    return rows


def with_amounts(rows: list[Row], names: list[str], path: Path) -> list[Row]:
    """All columns but these are covariates: with plain numbers, and empty where one is missing."""
    columns = [name for row in rows[:1] for name in row.cells if name not in names]
    _blank(rows, columns, missing_words, path)
    if capped := [row for row in rows if row.cells.get("age") == "89+"]:
        warn(
            f"In {path.name}, {len(capped)} age(s) of 89+ are read as 89, at which BIDS caps ages."
        )
    for row in capped:
        row.cells["age"] = "89"
    return with_numbers(rows, columns, path)


def _blank(
    rows: list[Row], columns: list[str], codes_of: Callable[[list[str]], set[str]], path: Path
) -> None:
    found = []
    for column in columns:
        codes = codes_of([row.cells[column] for row in rows])
        if coded := [row for row in rows if row.cells[column] in codes]:
            written = " and ".join(map(repr, sorted(codes)))
            found.append(f"column {column}: {written} in {len(coded)} row(s)")
        for row in coded:
            row.cells[column] = ""
    if found:
        warn(f"In {path.name}, these are read as missing: {'; '.join(found)}. Write n/a to say so.")


def _about_people(rows: list[Row], path: Path) -> list[Row]:
    """Without the totals under the table, and with signs for a missing value made empty."""
    labels = [row.cells["subject"] or next(iter(row.cells.values())) for row in rows]
    summary = len(rows)
    for index in range(len(rows) - 1, 0, -1):
        if _TOTAL.fullmatch(labels[index]) and not rows[index].cells.get("path", "").count("."):
            summary = index
        elif not _AFTER_TOTAL.fullmatch(labels[index]):
            break
    if summary < len(rows):
        warn(f"{path.name}: the row {labels[summary]!r} and any below it are not people.")
    rows = rows[:summary]
    covariates = [name for name in rows[0].cells if name not in (*_LABELS, *_NO_COVARIATES)]
    _blank(rows, [name for name in rows[0].cells if name in _LABELS], missing_signs, path)
    _blank(rows, covariates, missing_words, path)
    return rows


def _column_names(cells: list[str]) -> list[str]:
    names = [cell.lower() for cell in cells]
    usual = (_ALIASES.get(name.replace(" ", "_"), name) for name in names)
    return [name if new in names else new for name, new in zip(names, usual, strict=True)]


def _split(text: str, delimiter: str, path: Path) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    try:
        lines = [(reader.line_num, [_trimmed(cell) for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise ConfigError(
            f"{path}, line {reader.line_num}: {error}. Look for a stray quote."
        ) from None
    # Quotes may hold line breaks. What they hold stays marked as broken only if it looks like rows.
    width = max(len(cells) for _, cells in lines)
    spaced = any(f"{delimiter} " in line for line in text.split("\n", 3)[:1])
    separator = re.compile(delimiter if spaced or delimiter == "\t" else f"{delimiter}(?! )")

    def mended(cell: str) -> str:
        if "\n" not in cell:
            return cell
        breaks = len(re.findall("\n+", cell))
        holds_rows = _END in cell or len(separator.findall(cell)) >= breaks * (width - 1)
        return cell if holds_rows else _one_line(cell)

    kept = ((number, cells) for number, cells in lines if any(cells) and not _is_frame(cells))
    return [(number, list(map(mended, cells))) for number, cells in kept]


def _is_frame(cells: list[str]) -> bool:
    """The file's end, or the fence around a table that was copied from Markdown."""
    return len(cells) == 1 and (cells[0] == _END or cells[0].startswith("```"))


def _one_line(cell: str) -> str:
    return re.sub(r"\s*[\n\r]\s*", " ", cell)


def _trimmed(cell: str) -> str:
    """Without the invisible characters that come along when text is pasted."""
    return "".join(c for c in cell if unicodedata.category(c) != "Cf").replace("\xa0", " ").strip()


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
        index, name = row.cells["index"].removesuffix(".0"), row.cells["name"]
        if not index.isdecimal() or not name or int(index) in names or name in names.values():
            raise ConfigError(
                f"{path}, line {row.line}: each row needs a whole-number index and a name, both "
                f"used once; this has {index!r} and {name!r}."
            )
        names[int(index)] = name
    return {index: name for index, name in names.items() if index}  # 0 is the background
