"""Units as files spell them."""

import re

_VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "nV": 1e-9, "pV": 1e-12}
UNITS = {
    "V": _VOLTS,
    "T": {"T": 1.0, "nT": 1e-9, "pT": 1e-12, "fT": 1e-15},
    "T/m": {"T/m": 1.0, "T/cm": 100.0, "T/mm": 1e3, "pT/m": 1e-12, "fT/cm": 1e-13, "fT/m": 1e-15},
}
_PREFIXES = {"": 1.0, "m": 1e-3, "milli": 1e-3, "n": 1e-9, "nano": 1e-9}
# Micro as u, as either mu, and as either mu in UTF-8 or Shift JIS read as Latin-1.
_MICRO = re.compile("u|mc|micro|mikro|mu|\xb5|\u03bc|\xe2\xb5|\xee\xbc|\x83\xea|\xe6")


def volts_in(spelling: str) -> float | None:
    """The volts in one of this unit, or None if it is no voltage."""
    match = re.fullmatch(r"(.*?)[\s_-]*v(?:o|ol|olts?)?", spelling.strip(" \0[]().").lower())
    if not match:
        return None
    return 1e-6 if _MICRO.fullmatch(match[1]) else _PREFIXES.get(match[1])
