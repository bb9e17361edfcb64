"""Time courses in a CSV or TSV file, with or without names and a clock."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd

from eigenrhythm.core.errors import DataError
from eigenrhythm.core.text import read_text
from eigenrhythm.preprocess.formats.arrays import TIME_NAMES, Stored, rate_of

_MAX_MB = 2000
_IN_SECONDS = TIME_NAMES[:3]


def from_text(path: Path) -> Stored:
    table, has_header = _table(path)
    leading = table.iloc[:, 0]
    if not pd.api.types.is_numeric_dtype(leading) and len(table) < table.shape[1]:
        _require_numbers(table.iloc[:, 1:], path)
        return Stored(table.iloc[:, 1:].to_numpy(), leading.astype(str).tolist(), None, 1)
    _require_numbers(table, path)
    table, rate = _without_clocks(table, path)
    named = has_header and len(table) > table.shape[1]
    return Stored(table.to_numpy(), [str(name).strip() for name in table] if named else None, rate)


def _table(path: Path) -> tuple[pd.DataFrame, bool]:
    text = read_text(path, _MAX_MB).rstrip("\n\t ,;")
    text = re.sub(r"\A(?:(?:sep=.|#[^\n\t,;]*|[\t ,;]*)\n)+", "", text, count=1)
    first, last = text.partition("\n")[0], text.rpartition("\n")[2]
    separator = next((each for each in "\t;," if each in last or each in first), r"\s+")
    cells = re.split(separator, first.strip().strip(separator[:1]))
    words = re.sub("(?i)nan|inf|n/a", "", "".join(re.split(separator, first)[1:]))
    # pandas heads unnamed columns 0, 1, 2, and others 1, 2, 3, which would be read as a sample.
    counting = any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))
    has_header = counting or bool(re.search(r"[^\W\deE]", words))
    table = pd.read_csv(
        io.StringIO(text),
        sep=separator,
        decimal="," if separator != "," and text.find(",", len(first)) >= 0 else ".",
        header=0 if has_header else None,
        float_precision="round_trip",
    )
    unnamed = not has_header or str(table.columns[-1]).startswith("Unnamed: ")
    if unnamed and table.iloc[:, -1].isna().all():  # each line ends with a separator
        table = table.iloc[:, :-1]
    return table, has_header


def _require_numbers(table: pd.DataFrame, path: Path) -> None:
    for name in table.select_dtypes(exclude="number"):
        cells = table[name].dropna().astype(str)
        words = cells[pd.to_numeric(cells.str.replace(",", "."), errors="coerce").isna()]
        found = [*words, *cells][:1]
        raise DataError(
            f"{path.name} has {found[0] if found else 'nothing'!r} in the column {name}, where a "
            "number belongs. Keep one row of names at most, and otherwise only plain numbers."
        )


def _without_clocks(table: pd.DataFrame, path: Path) -> tuple[pd.DataFrame, float | None]:
    """A column is a clock if it is named so, or if it comes first and rises throughout."""
    rate = None
    for place, name in enumerate(list(table.columns)):
        label = str(name).strip("# ").lower()
        if len(table) < 3 or (place and label not in TIME_NAMES):
            continue
        filled = table.dropna(how="all")  # the clock shows whether an empty row is a gap
        times = filled[name].to_numpy()
        if np.isfinite(times).all() and (np.diff(times) > 0).all():
            if label in _IN_SECONDS and (times % 1).any():
                table, rate = filled, rate_of(times, path, "s")
            table = table.drop(columns=name)
        elif label in TIME_NAMES and label != "t":  # which could be a parcel's name
            raise DataError(
                f"In {path.name}, the column {name} has an empty cell or does not always rise. "
                "Mend it, or give each part as a run."
            )
    return table, rate
