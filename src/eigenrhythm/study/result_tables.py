"""Tables of results: TSV, with a JSON sidecar that describes every column."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from eigenrhythm.core.files import atomic, read_json, write_json
from eigenrhythm.core.resources import resource_rows
from eigenrhythm.study import paths
from eigenrhythm.study.analyses import ANALYSES
from eigenrhythm.study.methods import METHODS
from eigenrhythm.study.recordings import ENTITIES

Row = dict[str, Any]
# One recording's rows for a method's own tables, its phenotypes, its quality checks, and its notes.
Contribution = tuple[dict[str, list[Row]], Row, Row, dict[str, Any]]

MISSING = "n/a"
_TEXT = (*ENTITIES, "peak_channel", "flag", "note")
_JOINT_TABLES = ("phenotypes", "quality")  # these have the columns of the methods that ran


def identity(recording: dict[str, str]) -> Row:
    return {name: recording[name] for name in ENTITIES}


def rows_of(columns: dict[str, Any]) -> list[Row]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def table_columns(path: str, methods: Collection[str]) -> dict[str, dict[str, str]]:
    """In order, each with its description. resources/columns is their one definition."""
    table, columns = Path(path).stem, dict[str, dict[str, str]]()
    if table.startswith("sub-"):
        table = table.rpartition("_")[2]
    for owner in ("shared", *(methods if table in _JOINT_TABLES else (*METHODS, *ANALYSES))):
        for row in resource_rows(f"columns/{owner}.tsv"):
            if table in row["tables"].split():
                columns |= _described(row)
    return columns


def _described(row: dict[str, str]) -> dict[str, dict[str, str]]:
    if row["column"] == "recording":
        return {name: {"Description": f"The recording's {name}."} for name in ENTITIES}
    units = {"Units": row["unit"]} if row["unit"] else {}
    return {row["column"]: {"Description": row["description"], **units}}


def _numbered(columns: dict[str, Any], present: list[str]) -> dict[str, Any]:
    """A name with <n> in it stands for each present column that has a number there."""
    named: dict[str, Any] = {}
    for name, described in columns.items():
        pattern = re.escape(name).replace("<n>", r"\d+")
        matching = [each for each in present if re.fullmatch(pattern, each)]
        named |= dict.fromkeys(matching if "<n>" in name else [name], described)
    return named


def write_table(
    path: str, rows: Any, extra_columns: dict[str, Any] | None = None, methods: Collection[str] = ()
) -> None:
    """Columns that no row has, as when nothing was estimated, are written as missing."""
    columns, table = table_columns(path, methods) | (extra_columns or {}), pd.DataFrame(rows)
    columns = _numbered(columns, list(table.columns))
    if undescribed := set(table.columns) - set(columns):
        raise KeyError(f"resources/columns does not describe {sorted(undescribed)}")
    table = table.reindex(columns=list(columns)).replace("", None)
    with atomic(path) as partial:
        table.to_csv(partial, sep="\t", index=False, na_rep=MISSING, float_format="%.10g")
    write_json(paths.sidecar(path), columns)


def read_table(path: str, text: Collection[str] = ()) -> pd.DataFrame:
    text = (*_TEXT, *text)
    read_json(paths.sidecar(path))  # refuses a format from a later version
    table = pd.read_csv(
        path, sep="\t", dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[MISSING]
    )
    return table.fillna(dict.fromkeys(text, ""))
