"""Text in a table's cells, which a spreadsheet must not take for a formula."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

MISSING = "n/a"
# A sidecar has this entry if its table was escaped. Tables from before the rule have none.
ESCAPE_KEY = "TextEscape"
ESCAPE_NOTE = {
    ESCAPE_KEY: "Text that a spreadsheet would run as a formula has an added ' in front."
}

# Apostrophes of the text's own count too, so that the added one can always be told from them.
_FORMULA = re.compile(r"'*(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


def escaped(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unescaped(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and escaped(cell[1:]) == cell else cell


def as_written(cells: Iterable[str], table: Path) -> list[str]:
    """The original text of cells from any table, whether or not it is one of ours."""
    try:
        ours = ESCAPE_KEY in json.loads(table.with_suffix(".json").read_bytes())
    except (OSError, ValueError, TypeError):
        ours = False
    return [unescaped(cell) if ours else cell for cell in cells]
