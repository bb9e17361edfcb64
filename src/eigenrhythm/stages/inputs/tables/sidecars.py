"""The tables beside a BIDS recording. A fault only warns, unless it may hide bad data."""

import re
import unicodedata
from pathlib import Path

from eigenrhythm.core.errors import ConfigError, DataError, warn
from eigenrhythm.core.text import read_text
from eigenrhythm.stages.inputs.tables.labels import MARKS
from eigenrhythm.stages.inputs.tables.user_tables import read_rows

NOTHING = ("", "n/a", "na", "nan", "unknown")
_AS_TYPED = ("name", "channel", "trial_type", "stim_type", "value")  # not keywords or numbers


def sidecar_rows(table: Path, *required: str) -> list[dict[str, str]]:
    """Under lower-case names, without the cells that hold nothing."""
    if not (text := read_text(table)).strip("\n\t ,;"):
        return []
    try:
        rows = read_rows(table, required, may_be_empty=True)
    except ConfigError as error:
        cause = str(error).replace(str(table), table.name)
        if re.search(rf"(?i)\b({'|'.join(MARKS)})", text):
            raise DataError(f"The marks of bad data in a sidecar cannot be read. {cause}") from None
        warn(f"A sidecar was not used. {cause}")
        return []
    return [
        {
            name: cell if name in _AS_TYPED else unicodedata.normalize("NFKC", cell).rstrip(".")
            for name, cell in row.cells.items()
            if cell.lower() not in NOTHING
        }
        for row in rows
    ]
