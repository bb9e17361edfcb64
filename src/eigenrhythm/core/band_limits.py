"""The names and limits of the frequency bands. Reading a config needs them, so no NumPy here."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from eigenrhythm.core.errors import ConfigError

Band = tuple[float, float]

BANDS: dict[str, Band] = {
    "delta": (1.0, 4.0),
    "theta": (4.0, 7.0),
    "alpha": (7.0, 13.0),
    "beta": (13.0, 30.0),
}
_LEAST_COVERED = 0.25  # of a band, for it to keep its name
_NAME = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")  # it becomes part of column and file names


def checked_bands(given: Mapping[str, Sequence[float]] | None) -> dict[str, Band]:
    """The usual four, moved or joined by those given, from the slowest to the fastest.

    A usual band that is not given ends where its given neighbour begins. Delta or theta is left
    out if the other bands have taken its place.
    """
    if not isinstance(given, Mapping | None):
        raise ConfigError(f"bands must be names with limits, as {{'alpha': (6, 9)}}, not {given}.")
    bands = {name: _checked(name, limits) for name, limits in (given or {}).items()}
    low, high = bands.setdefault("alpha", BANDS["alpha"])
    slowest, border = bands.get("delta", BANDS["delta"])
    border = bands.get("theta", (min(border, low),))[0]
    usual = {"delta": (slowest, border), "theta": (border, low), "beta": (high, BANDS["beta"][1])}
    bands |= {name: (a, b) for name, (a, b) in usual.items() if name not in bands and a < b}
    for name, others in (("beta", {"beta"}), ("theta", {"delta", "theta"})):
        if not others & set(bands):
            raise ConfigError(f"This alpha leaves no room for {name}. Give its limits too.")
    return dict(sorted(bands.items(), key=lambda item: item[1]))


def covered(band: Sequence[float], limits: Sequence[float] | None) -> Band | None:
    """The part of a band within the limits, or None if that is too small a part."""
    if limits is None:
        return None
    low, high = float(max(band[0], limits[0])), float(min(band[1], limits[1]))
    return (low, high) if high - low >= _LEAST_COVERED * (band[1] - band[0]) else None


def cut_at(bands: Mapping[str, Sequence[float]], top: float) -> dict[str, Band]:
    """Without those of which too little is left."""
    return {name: part for name, band in bands.items() if (part := covered(band, (0, top)))}


def band_of(column: str, names: Iterable[str]) -> str | None:
    """The band that a column such as low_alpha_power is named for."""
    return max((name for name in names if f"_{name}_" in f"_{column}"), key=len, default=None)


def in_hertz(limits: Sequence[float]) -> str:
    return "{:.4g} to {:.4g} Hz".format(*limits)


def with_range(name: str, bands: Mapping[str, Sequence[float]]) -> str:
    """As "theta (4 to 7 Hz)", since labs differ in what they call so. Other names stay bare."""
    return f"{name} ({in_hertz(bands[name])})" if name in bands else name


def _checked(name: str, limits: Sequence[float]) -> Band:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise ConfigError(
            f"{name!r} cannot name a band. Use lower-case letters, digits and _, as in low_gamma."
        )
    try:
        low, high = map(float, limits)
    except (TypeError, ValueError):
        low = high = math.nan
    if not 0 <= low < high < math.inf:
        raise ConfigError(f"The band {name} must be [low, high] in Hz, rising, not {limits}.")
    return low, high
