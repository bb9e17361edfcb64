"""Decoding the text files that people write, in one place."""

import difflib
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from eigenrhythm.core.errors import ConfigError, warn

_ENCODINGS = ("utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1252")
_OF_DEVICES = ("utf_8", "cp1252", "latin_1")  # the last takes any bytes
_ADVICE = "Save it as UTF-8 text (in a spreadsheet: CSV UTF-8)."
_ANY_MESS = 100.0  # no encoding is ruled out for giving odd text
MAX_TABLE_MB = 20
_GROUPING = "[ '\u2019\u00a0\u2009\u202f]"
_NUMBERS = {
    mark: re.compile(
        rf"[+\u2212-]?((\d+|[1-9]\d{{0,2}}(([{other}]\d{{3}})+|({_GROUPING}\d{{3}})+))"
        rf"([{mark}]\d+)?|[{mark}]\d+)([eE][+-]?\d+)?"
    )
    for mark, other in ((".", ","), (",", "."))
}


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
    """UTF-8, UTF-16, or with a warning Windows-1252, for which any other code page may pass."""
    require_small(path, limit_mb)
    text, encoding = decoded(content := path.read_bytes(), _ENCODINGS)
    # Almost any bytes pass for UTF-16, but then their lines are lost.
    if not encoding or "\0" in text or (b"\n" in content and "\n" not in text):
        raise ConfigError(f"{path} is not UTF-8, UTF-16 or Windows-1252 text. {_ADVICE}")
    if encoding == "cp1252" and (word := re.search(r"\w{0,30}[^\x00-\x7f]\w*", text)):
        warn(f"{path.name} was read as Windows-1252, which gives {word[0]!r}. {_ADVICE}")
    return text.rstrip("\x1a")


def decoded(content: bytes, encodings: Sequence[str] = _OF_DEVICES) -> tuple[str, str]:
    """The text, with plain line ends, and its encoding; or two empty strings."""
    from charset_normalizer import from_bytes

    matches = from_bytes(content, cp_isolation=list(encodings), threshold=_ANY_MESS)
    # The library ranks by how much a text is like prose, which a table's minus sign is not.
    ranked = sorted(matches, key=lambda m: ("\0" in str(m), "utf_8" not in m.could_be_from_charset))
    return (re.sub("\r\n?", "\n", str(ranked[0])), ranked[0].encoding) if ranked else ("", "")


def number_in(cell: object) -> float:
    """A lone value, in which a comma can only mark decimals. NaN if it is no number."""
    try:
        return float(str(cell).replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        return math.nan


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The point or the comma, if these cells show one of them to mark decimals, and only one."""
    marks = {marks[0] for cell in cells if len(marks := _possible_marks(cell)) == 1}
    return marks.pop() if len(marks) == 1 else None


def _possible_marks(cell: str) -> list[str]:
    return [mark for mark, number in _NUMBERS.items() if number.fullmatch(cell)]


def with_decimal_points(cells: list[str], mark: str | None = None) -> list[str]:
    """A column of numbers, with points for decimals and no separator of thousands. Any other
    column is left alone. `mark` is the decimal mark of the rest of the table, if that shows it."""
    marks = {cell: _possible_marks(cell) for cell in cells if cell.lower() not in ("", "na", "nan")}
    if not all(marks.values()):
        return cells
    doubtful = [cell for cell in marks if len(marks[cell]) > 1 and re.search("[.,]", cell)]
    own = decimal_mark(marks) or (_settled(doubtful, list(marks), mark) if doubtful else ".")
    plain = {
        cell: _plain_number(cell, own if own in options else options[0])
        for cell, options in marks.items()
    }
    return [plain.get(cell, cell) for cell in cells]


def _settled(doubtful: list[str], cells: list[str], mark: str | None) -> str:
    """The decimal mark of a column whose only separators could also be of thousands, as 1,250."""
    whole = {cell for cell in cells if cell.isdecimal()} - {"999"}
    has_hundreds = len(whole) > 1 and all(len(cell) == 3 for cell in whole)
    if all("." in cell for cell in doubtful):
        if mark == "," and has_hundreds:
            return ","
        if mark == "." or not (mark or has_hundreds):
            return "."
    elif all("," in cell for cell in doubtful) and (mark or has_hundreds):
        return mark or "."
    raise ConfigError(
        f"the {'comma' if ',' in doubtful[0] else 'point'} in {doubtful[0]!r} may mark decimals or "
        "thousands. Use a decimal point, and no separator of thousands."
    )


def _plain_number(cell: str, mark: str) -> str:
    digits = re.sub(f"{_GROUPING}|[{',' if mark == '.' else '.'}]", "", cell)
    return digits.replace(",", ".").replace("\u2212", "-")


def nearest(word: str, valid: Iterable[str], cutoff: float = 0.6) -> str | None:
    return next(iter(difflib.get_close_matches(word.lower(), list(valid), 1, cutoff)), None)
