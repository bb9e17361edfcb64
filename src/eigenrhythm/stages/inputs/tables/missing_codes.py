"""The ways in which people write that a value is missing."""

import re
from collections.abc import Mapping

from eigenrhythm.core.errors import ConfigError

_SIGNS = re.compile(
    r"\?+|[-\u2010-\u2015\u2212]+|\.+|_+|/|n\.\s?a\.?|n/a\.|<na>|#(n/a|nv|\w+[!?]|div/0!)"
)
_WORDS = ("null", "missing")
_AMONG_NUMBERS = re.compile(r"unk(nown)?|not (known|available|applicable|recorded)|n\.?d\.?|x+|\*+")
_NOT_A_NUMBER = ("na", "nan")  # which questions already read as missing among numbers
_NUMBER = re.compile(r"[+-]?(\d[\d.,' ]*|\.\d+)([eE][+-]?\d+)?")
_CODE = re.compile(r"-1|-?(9+|9{2,}[78]|8{3,}|7{3,}|9{2,}\.9+)|-(77|88|97|98)")
_APART = 1  # times the range of the other values
_MANY = 5


def missing_signs(cells: list[str]) -> set[str]:
    """Beside `+`, a dash is a result."""
    signs = {cell for cell in cells if _SIGNS.fullmatch(cell.lower())}
    has_plus = any(set(cell) == {"+"} for cell in cells)
    return {cell for cell in signs if not has_plus or re.search(r"[?\w.]", cell)}


def missing_words(cells: list[str]) -> set[str]:
    filled = {cell for cell in cells if cell and cell.lower() not in _NOT_A_NUMBER}
    signs = missing_signs(cells) | {cell for cell in filled if cell.lower() in _WORDS}
    words = {cell for cell in filled - signs if not _NUMBER.fullmatch(cell)}
    are_gaps = words < filled - signs and all(_AMONG_NUMBERS.fullmatch(w.lower()) for w in words)
    return signs | words if are_gaps else signs


def without_codes(cells: dict[str, str], codes: Mapping[str, list[str]]) -> dict[str, str]:
    """A row, emptied where it holds one of input.missing_values. 999 is also 999.0."""

    def key(text: str) -> float | str:
        return text.casefold() if (value := _number(text)) is None else value

    return {
        name: "" if key(cell) in map(key, codes.get(name, ())) else cell
        for name, cell in cells.items()
    }


def require_no_likely_code(column: str, cells: list[str]) -> None:
    """Only the user knows whether 99 among ages of 70 to 75 is an age."""
    if codes := ", ".join(sorted(_likely_codes(cells))):
        name = column if column.isidentifier() else f'"{column}"'
        raise ConfigError(
            f"{column} holds {codes}, which may be a code for a missing value. If so, set "
            f"input.missing_values: {{{name}: [{codes}]}}. If it is a true value, set "
            f"input.missing_values: {{{name}: []}}."
        )


def _likely_codes(cells: list[str]) -> set[str]:
    """Numbers such as -999 and 99, where they are unlike the rest."""
    filled = {cell for cell in cells if cell and cell.lower() not in _NOT_A_NUMBER}
    values = {cell: value for cell in filled if (value := _number(cell)) is not None}
    codes = {cell for cell, value in values.items() if _CODE.fullmatch(f"{value:.12g}")}
    if len(values) < len(filled):
        return {cell for cell in codes if set(values) == codes and abs(values[cell]) >= 99}
    # From the outside in: once 999 is gone, 99 is judged against what is left.
    found: set[str] = set()
    for cell in sorted(codes, key=lambda each: -abs(values[each])):
        rest = {value for each, value in values.items() if each not in found} - {values[cell]}
        rest -= {values[each] for each in codes if abs(values[each]) >= 777 or values[each] <= -77}
        if len(rest) > 1 and _stands_apart(values[cell], rest):
            found.add(cell)
    return found


def _stands_apart(code: float, rest: set[float]) -> bool:
    low, high = min(rest), max(rest)
    if code == 9:
        return len(rest) == 2 and rest < {0, 1, 2}
    if code < 0 <= low and (code < -1 or low > 0 or len(rest) >= _MANY):
        return True
    gap = code - high if code > 0 else low - code
    return code != -1 and gap > _APART * (high - low)


def _number(cell: str) -> float | None:
    try:
        return float(cell) if _NUMBER.fullmatch(cell) else None
    except ValueError:
        return None
