"""Time courses in a CSV or TSV file, with or without names, a clock and columns about them."""

import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from eigenrhythm.core.errors import ConfigError, DataError
from eigenrhythm.core.text import decimal_mark, read_text, with_decimal_points
from eigenrhythm.stages.inputs.formats import headsets
from eigenrhythm.stages.inputs.formats.arrays import Stored, as_raw, require_rate
from eigenrhythm.stages.inputs.formats.columns import is_about_signals, read_markers, read_timing
from eigenrhythm.stages.inputs.stated import state
from eigenrhythm.stages.inputs.tables.user_tables import separators

_MAX_MB = 2000
_HEAD_LINES = 200
_MISSING = ["-", "?", "na", "N/a", "NAN", ".", "missing"]  # besides those that pandas knows


def read_delimited(path: Path, sfreq: float | None, axes: Sequence[str] | None) -> mne.io.BaseRaw:
    """`sfreq` is the rate that the study states, which settles the unit of a clock."""
    settings, text = headsets.split_preamble(read_text(path, _MAX_MB))
    table, has_header = _table(text, path)
    if settings.is_openbci and not has_header:
        table, has_header = headsets.with_openbci_names(table, settings), True
    stored = _stored(table, has_header, path, settings.rate or sfreq)
    if settings.rate:
        require_rate(path, settings.rate, stored.sfreq or settings.rate)
        stored = replace(stored, sfreq=settings.rate)
    if settings.unit and stored.names:
        count = len(stored.names)
        stored = replace(stored, kinds=["eeg"] * count, units=[settings.unit] * count)
    raw = as_raw(stored, path, sfreq, axes)
    state(raw, reference=settings.reference)
    return raw


def _stored(table: pd.DataFrame, has_header: bool, path: Path, sfreq: float | None) -> Stored:
    is_wide = not pd.api.types.is_numeric_dtype(table.iloc[:, 0]) and len(table) < table.shape[1]
    if is_wide:
        table = _turned(table, path)
    timing = read_timing(table, path, sfreq)
    events = read_markers(table, timing.rows)
    table = table.loc[timing.rows].drop(columns=timing.columns)
    texts = table.select_dtypes(exclude="number")
    words = [name for name in texts if is_about_signals(name) or _is_prose(table[name])]
    table = _as_numbers(table.drop(columns=words), path)
    notes = [f"Its clock or counter shows {len(timing.gaps)} gap(s)."] * bool(len(timing.gaps))
    if dropped := [str(name) for name in timing.columns + words]:
        notes.append(f"Clocks, counters and text, so not brain signals: {', '.join(dropped)}.")
    named = is_wide or (has_header and len(table) > table.shape[1])
    return Stored(
        table.to_numpy(),
        [str(name) for name in table] if named else None,
        timing.rate,
        ("time", "channel") if named or timing.rate or len(timing.gaps) else None,
        np.diff(timing.gaps, prepend=0, append=len(table)),
        events,
        notes,
    )


def _turned(table: pd.DataFrame, path: Path) -> pd.DataFrame:
    """From a row for each channel, which starts with its name."""
    names = [str(name).strip() for name in table.iloc[:, 0]]
    if len(set(names)) < len(names):
        raise DataError(f"{path.name} has {len(names)} channels, but not as many distinct names.")
    return pd.DataFrame(_as_numbers(table.iloc[:, 1:], path).to_numpy().T, columns=names)


def _table(text: str, path: Path) -> tuple[pd.DataFrame, bool]:
    text = text.rstrip("\n\t ,;")
    lines = text.split("\n", _HEAD_LINES)[:_HEAD_LINES]
    separator = separators(text)[0].replace(" ", r"\s+")
    split = re.compile(re.escape(separator) if len(separator) == 1 else separator).split
    start = _start_of_table([split(line.strip(" ")) for line in lines])
    text, first = text.split("\n", start)[-1], lines[start]
    cells = [cell.strip(' "') for cell in split(first.strip().strip(separator[:1]))]
    words = re.sub("(?i)nan|inf|n/a", "", "".join(split(first)[1:]))
    # pandas heads unnamed columns 0, 1, 2, and others 1, 2, 3, which would be read as a sample.
    counting = any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))
    has_header = counting or bool(re.search(r"[^\W\deE]|\b[eE]\d", words))
    mark = decimal_mark(cell.strip() for line in lines[start:] for cell in split(line))
    table = pd.read_csv(
        io.StringIO(text.replace("\u2212", "-").replace("\xa0", " ")),
        sep=separator,
        decimal="," if mark == "," and separator != "," else ".",
        header=0 if has_header else None,
        float_precision="round_trip",
        skipinitialspace=True,
        na_values=_MISSING,
        low_memory=False,
    )
    if not isinstance(table.index, pd.RangeIndex):
        table = _with_surplus_cells(table, path)
    table = table.rename(columns=lambda name: name.strip() if isinstance(name, str) else name)
    unnamed = [name for name in table if not has_header or str(name).startswith("Unnamed: ")]
    # As when each line ends with a separator.
    edges = {table.columns[0], table.columns[-1]} if not has_header else set(unnamed)
    return table.drop(columns=[n for n in edges if table[n].isna().all()]), has_header


def _start_of_table(lines: list[list[str]]) -> int:
    """Titles and an amplifier's settings come before it, in lines with fewer cells."""
    filled = [sum(bool(cell.strip()) for cell in line) for line in lines]
    usual = Counter(filled).most_common(1)[0][0]
    for number, (line, count) in enumerate(zip(lines, filled, strict=True)):
        is_title = count <= max(1, usual // 2) and count < usual
        is_settings = 2 * sum(bool(re.match(r"\s*[a-z][a-z ]+:", c)) for c in line) > len(line)
        if not (is_title or is_settings) or re.fullmatch(r"[\d\s.,+eE-]*\d", "".join(line)):
            return number
    return 0


def _with_surplus_cells(table: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Rows are longer than the header: they end in a separator, or start with R's row names."""
    names, whole = list(table.columns), table.reset_index(allow_duplicates=True)
    if whole.iloc[:, len(names) :].isna().all(axis=None):
        return whole.iloc[:, : len(names)].set_axis(names, axis=1)
    if table.index.nlevels == 1 and table.index.is_unique and table.index.dtype.kind != "f":
        return table.reset_index(drop=True) if table.index.dtype.kind == "O" else whole
    raise DataError(
        f"{path.name} has {len(names)} names for rows of {whole.shape[1]} cells. Name every "
        "column, and check that no decimal comma is taken for a separator."
    )


def _is_prose(column: pd.Series) -> bool:
    """Words alone, as remarks are. A channel with a faulty cell still has numbers."""
    cells = column.dropna().astype(str)
    return len(cells) > 0 and bool(cells.str.match(r"\s*[^\W\d]").all())


def _as_numbers(table: pd.DataFrame, path: Path) -> pd.DataFrame:
    if not table.size:
        raise DataError(f"{path.name} holds no numbers. Check the file, or export it again.")
    for name in table.select_dtypes(exclude="number"):
        cells = table[name].fillna("").astype(str).str.strip()
        try:
            plain = pd.Series(with_decimal_points(cells.tolist()), cells.index)
        except ConfigError as error:
            raise DataError(f"In the column {name} of {path.name}, {error}") from None
        numbers = pd.to_numeric(plain, errors="coerce")
        if len(faulty := plain[numbers.isna() & (plain != "")]):
            # One word leaves a column's decimal commas as they were.
            words = faulty[~faulty.str.fullmatch(r"[-+]?\d+,\d+")]
            raise DataError(
                f"{path.name} has {[*words, *faulty][0]!r} in the column {name}, where a number "
                "belongs. Keep one row of names at most, and otherwise only plain numbers."
            )
        table[name] = numbers
    return table
