"""Tables of results: TSV, with a JSON sidecar that describes every column."""

import csv
import re
from collections.abc import Callable, Collection
from fnmatch import fnmatchcase
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from eigenrhythm.core.band_limits import in_hertz, with_range
from eigenrhythm.core.cells import ESCAPE_KEY, ESCAPE_NOTE, MISSING, escaped, unescaped
from eigenrhythm.core.files import atomic, job_settings, read_json, write_json
from eigenrhythm.core.resources import read_rows_of
from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.recording import ENTITIES

Row = dict[str, Any]
# One recording's rows for a method's own tables, its phenotypes, its quality checks, and its notes.
Contribution = tuple[dict[str, list[Row]], Row, Row, dict[str, Any]]

_TEXT = (*ENTITIES, "peak_channel", "flag", "note")
_SHARED = Path(__file__).with_name("columns.tsv")


def identity(recording: dict[str, str]) -> Row:
    return {name: recording[name] for name in ENTITIES}


def rows_of(columns: dict[str, Any]) -> list[Row]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def table_columns(path: str, described_in: Collection[Path]) -> dict[str, dict[str, str]]:
    """In order, each with its description. A part's columns.tsv is their one definition."""
    table, columns = Path(path).stem, dict[str, dict[str, str]]()
    if table.startswith("sub-"):
        table = table.rpartition("_")[2]
    for file in (_SHARED, *described_in):
        for row in read_rows_of(file):
            if any(fnmatchcase(table, each) for each in row["tables"].split()):
                columns |= _described(row)
    return columns


def _described(row: dict[str, str]) -> dict[str, dict[str, str]]:
    if row["column"] == "recording":
        return {name: {"Description": f"The recording's {name}."} for name in ENTITIES}
    units = {"Units": row["unit"]} if row["unit"] else {}
    return {row["column"]: {"Description": row["description"], **units}}


def _expanded(columns: dict[str, Any], present: list[str], bands: dict[str, Any]) -> dict[str, Any]:
    """<n> in a name stands for a number, and <band> for a band, whose columns stay together."""
    named: dict[str, Any] = {}
    for by_band, names in groupby(columns, key=lambda name: "<band>" in name):
        found = [(each, name) for name in names for each in _matching(name, present, columns)]
        if by_band:
            found.sort(key=lambda pair: present.index(pair[0]))
        named |= {each: _with_bands(columns[name], name, each, bands) for each, name in found}
    return named


def _with_bands(
    described: dict[str, Any], pattern: str, column: str, bands: dict[str, Any]
) -> dict[str, Any]:
    """Adds the range of the band that a column is named for, or of those that its cells name."""
    if column == "band" and bands:
        return described | {"Levels": {name: in_hertz(limits) for name, limits in bands.items()}}
    for name in bands if "<band>" in pattern else []:
        if _pattern(pattern.replace("<band>", name)).fullmatch(column):
            text = f"{described['Description']} The band is {with_range(name, bands)}."
            return described | {"Description": text}
    return described


def _matching(name: str, present: list[str], columns: Collection[str]) -> list[str]:
    if "<" not in name:
        return [name]
    # alpha_corrected_damping_time_s also fits <band>_damping_time_s: the longest name describes it.
    rivals = sorted((each for each in columns if "<" in each), key=len, reverse=True)
    return [
        column
        for column in present
        if column not in columns
        and next((each for each in rivals if _pattern(each).fullmatch(column)), None) == name
    ]


@cache
def _pattern(name: str) -> re.Pattern[str]:
    return re.compile(re.escape(name).replace("<n>", r"\d+").replace("<band>", "[a-z][a-z0-9_]*"))


def write_table(
    path: str,
    rows: Any,
    extra_columns: dict[str, Any] | None = None,
    described_in: Collection[Path] = (),
    bands: dict[str, Any] | None = None,
) -> None:
    """Columns that no row has, as when nothing was estimated, are written as missing.

    `extra_columns` are the user's, whose names are no patterns.
    `bands` are those that were measured, if they are not the job's.
    """
    table, extra = pd.DataFrame(rows), extra_columns or {}
    ours = [name for name in table.columns if name not in extra]
    bands = bands or job_settings().get("bands", {})
    columns = _expanded(table_columns(path, described_in), ours, bands) | extra
    if undescribed := set(table.columns) - set(columns):
        raise KeyError(f"No columns.tsv describes {sorted(undescribed)}")
    table = table.reindex(columns=list(columns)).replace("", None)
    safe = _with_text(table, escaped)
    # The csv module leaves a lone carriage return unquoted, and readers end the row there.
    has_return = any("\r" in text for text in _texts(safe))
    with atomic(path) as partial:
        safe.to_csv(
            partial,
            sep="\t",
            index=False,
            na_rep=MISSING,
            float_format="%.10g",
            quoting=csv.QUOTE_ALL if has_return else csv.QUOTE_MINIMAL,
        )
    described = {escaped(name): description for name, description in columns.items()}
    write_json(
        paths.sidecar(path), described | (ESCAPE_NOTE if _texts(safe) != _texts(table) else {})
    )


def read_table(path: str, text: Collection[str] = ()) -> pd.DataFrame:
    """Cells and column names come back as they were given to `write_table`."""
    is_escaped = ESCAPE_KEY in read_json(paths.sidecar(path))  # refuses a later version's format
    text = [escaped(name) if is_escaped else name for name in (*_TEXT, *text)]
    table = pd.read_csv(
        path, sep="\t", dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[MISSING]
    ).fillna(dict.fromkeys(text, ""))
    return _with_text(table, unescaped) if is_escaped else table


def _text_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]


def _texts(table: pd.DataFrame) -> list[str]:
    cells = (cell for name in _text_columns(table) for cell in table[name].tolist())
    return [*table.columns, *(cell for cell in cells if isinstance(cell, str))]


def _with_text(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    table = table.copy()
    for name in _text_columns(table):
        texts = {cell for cell in table[name].tolist() if isinstance(cell, str)}
        if changed := {text: new for text in texts if (new := change(text)) != text}:
            table[name] = [changed.get(cell, cell) for cell in table[name].tolist()]
    return table.rename(columns=change)
