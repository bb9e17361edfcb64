"""Decoding the text files that people write, in one place."""

import codecs
import difflib
import re
from collections.abc import Iterable
from pathlib import Path

from eigenrhythm.core.errors import ConfigError, warn

_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_ADVICE = "Save it as UTF-8 text (in a spreadsheet: CSV UTF-8)."
MAX_TABLE_MB = 20


def require_small(path: Path, limit_mb: int = MAX_TABLE_MB) -> None:
    try:
        size = path.stat().st_size
    except OSError as error:
        raise ConfigError(f"{path} could not be read ({error.strerror}). Check the path.") from None
    if path.is_dir():
        raise ConfigError(f"{path} is a folder. Name a file.")
    if size > limit_mb * 1e6:
        raise ConfigError(
            f"{path} holds {size / 1e6:.0f} MB, and the limit is {limit_mb}. Check that it is the "
            "right file."
        )


def read_text(path: Path, limit_mb: int = MAX_TABLE_MB) -> str:
    """UTF-8, UTF-16, or with a warning the Western Windows code page."""
    require_small(path, limit_mb)
    content = path.read_bytes()
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError as error:
        text = _from_code_page(content, path, content.count(b"\n", 0, error.start) + 1)
    if "\0" in text:
        raise ConfigError(f"{path} is not plain text. {_ADVICE}")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _encoding(content: bytes) -> str:
    if declared := next((name for marks, name in _MARKS if content.startswith(marks)), None):
        return declared
    # A header starts with Latin letters, each of which has a zero byte in UTF-16.
    zeros = "".join("x" if byte else "0" for byte in content[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros, "utf-8")


def _from_code_page(content: bytes, path: Path, line: int) -> str:
    text = content.decode("cp1252", "replace")
    # Western words have an accent here and there; other alphabets come out as nothing but accents.
    if "\0" in text or "\ufffd" in text or re.search("[^\x00-\x7f]{3}|[ÃÂ][^\x00-\x7f]", text):
        raise ConfigError(f"{path}, line {line}: this is not UTF-8 text. {_ADVICE}")
    word = re.findall(r"\w*[^\x00-\x7f]\w*", text)[0]
    warn(f"{path.name} is not UTF-8, and was read as Windows-1252, which gives {word!r}. {_ADVICE}")
    return text


def with_decimal_points(cells: list[str]) -> list[str]:
    """A column of numbers with decimal commas, rewritten. Any other column is left alone."""
    filled = [cell for cell in cells if cell]
    if not all(re.fullmatch(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?", cell) for cell in filled):
        return cells
    with_comma = [cell for cell in filled if "," in cell]
    if with_comma and all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in with_comma):
        raise ConfigError(
            f"the comma in {with_comma[0]!r} may mark decimals or thousands. Use a decimal point, "
            "and no separator of thousands."
        )
    return [cell.replace(",", ".") for cell in cells]


def nearest(word: str, valid: Iterable[str], cutoff: float = 0.6) -> str | None:
    return next(iter(difflib.get_close_matches(word.lower(), list(valid), 1, cutoff)), None)
