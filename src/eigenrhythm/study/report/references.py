"""The works that the methods text cites. Each part lists its own, and shared ones are here."""

from pathlib import Path

from eigenrhythm.core.resources import read_rows_of
from eigenrhythm.study.parts import PARTS

_SHARED = Path(__file__).with_name("references.tsv")


def cited_in(text: str) -> list[str]:
    """In alphabetical order."""
    files = [_SHARED, *(part.references for part in PARTS if part.references.exists())]
    rows = (row for file in files for row in read_rows_of(file))
    return sorted({row["reference"] for row in rows if row["citation"] in text}, key=str.casefold)
