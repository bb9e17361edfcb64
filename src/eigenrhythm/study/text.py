"""Decoding the text files that people write, in one place."""

import codecs
import difflib
from collections.abc import Iterable
from pathlib import Path

from eigenrhythm.core.errors import ConfigError

_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def read_text(path: Path) -> str:
    """UTF-8, or what a byte-order mark declares. A code page is refused: it cannot be known."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ConfigError(f"{path} could not be read ({error.strerror}). Check the path.") from None
    encoding = next((name for marks, name in _MARKS if content.startswith(marks)), "utf-8-sig")
    advice = "Save it as UTF-8 text (in a spreadsheet: CSV UTF-8)."
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ConfigError(f"{path}, line {line}: this is not UTF-8 text. {advice}") from None
    if "\0" in text:
        raise ConfigError(f"{path} is not plain text, or is UTF-16 without a mark. {advice}")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def nearest(word: str, valid: Iterable[str], cutoff: float = 0.6) -> str | None:
    return next(iter(difflib.get_close_matches(word.lower(), list(valid), 1, cutoff)), None)
