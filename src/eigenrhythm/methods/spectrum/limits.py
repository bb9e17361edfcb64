"""The frequencies at which a spectrum shows the brain, and not a filter or the mains."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from eigenrhythm.core.bands import Band, within
from eigenrhythm.core.flags import suspect_ranges
from eigenrhythm.core.mains import mains_lines
from eigenrhythm.core.passband import Passband, measure_passband, with_measured_edges
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.methods.spectrum.settings import LOWEST_STEP, can_be_fitted

_BELOW_NYQUIST = 0.8  # an amplifier's own filter sets in about here
_BELOW_EDGE = 0.9, 0.4  # of a low-pass's edge: for the sharpest filter, and for the gentlest
_LEAK_STEPS = 2  # frequency steps over which the taper spreads a line, on each side
_LEAST_COVERED = 0.25  # of a band, for it to keep its name
_ROUNDING = 1e-6  # Hz


@dataclass(frozen=True)
class Limits:
    """In Hz."""

    passed: Band  # between the filters' edges
    clean: Band  # far enough within them that the slope is unharmed
    gaps: tuple[Band, ...]  # mains lines and notches
    window: float  # seconds

    def fitted(self, wanted: Sequence[float]) -> Band | None:
        """None if too little is left."""
        limits = _shared([self.clean, wanted])
        return limits if can_be_fitted(limits, self.window) else None

    def free(self, frequency: Array, limits: Band | None = None) -> Array:
        """Which frequencies lie in no gap, and within these limits."""
        low, high = limits or (0, np.inf)
        kept = within(frequency, (low - _ROUNDING, high + _ROUNDING))
        for gap in self.gaps:
            kept &= ~within(frequency, gap)
        return kept

    def to_text(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_text(cls, text: str) -> "Limits":
        stored = json.loads(text)
        passed, clean, *gaps = map(tuple, (stored["passed"], stored["clean"], *stored["gaps"]))
        return cls(passed, clean, tuple(gaps), stored["window"])


def measure_limits(signal: Signal, window: float) -> Limits:
    """A low-pass that the header states is believed too: a gentle one can escape measurement."""
    found, nyquist = measure_passband(signal), signal.sfreq / 2
    edges = with_measured_edges(signal, found)
    stated = signal.lowpass if signal.lowpass and signal.lowpass < nyquist else None
    low, high = edges.highpass or 0.0, edges.lowpass or nyquist
    facts = signal.attrs() | {
        "highpass": None,
        "lowpass": None,
        "notch_limits": found.notches,
        "mains_lines": mains_lines(found.lines, signal),
    }
    reach = _LEAK_STEPS / window
    gaps = [(a - reach, b + reach) for _, (a, b) in suspect_ranges(facts, nyquist)]
    tops = (_BELOW_NYQUIST * nyquist, _below_edge(found), _BELOW_EDGE[0] * (stated or np.inf))
    clean = max(2 * low if low <= 2 else 1.5 * low + 1, LOWEST_STEP / window), min(tops)
    return Limits((float(low), float(high)), _floats(clean), _joined(gaps), window)


def _below_edge(found: Passband) -> float:
    """The longer a filter takes to empty the spectrum, the earlier it has begun to bend it."""
    if found.lowpass is None:
        return np.inf
    sharpness = (found.lowpass / found.empty) ** 1.5 if found.empty else 0.0
    return found.lowpass * float(np.clip(sharpness, _BELOW_EDGE[1], _BELOW_EDGE[0]))


def common_limits(recordings: Sequence[Limits]) -> Limits:
    """What all of them hold."""
    return replace(
        min(recordings, key=lambda each: each.window),
        passed=_shared(each.passed for each in recordings),
        clean=_shared(each.clean for each in recordings),
        gaps=_joined(gap for each in recordings for gap in each.gaps),
    )


def covered(band: Sequence[float], limits: Band | None) -> Band | None:
    """The part of a band within the limits, or None if that is too small a part."""
    if limits is None:
        return None
    low, high = _shared([band, limits])
    return (low, high) if high - low >= _LEAST_COVERED * (band[1] - band[0]) else None


def shortfalls(limits: Limits, wanted: Sequence[float], bands: Mapping[str, Band]) -> list[str]:
    """What cannot be measured as asked."""
    held = "The data hold {:.3g} to {:.3g} Hz, so the spectrum's".format(*limits.passed)
    found, fitted = [], limits.fitted(wanted)
    for name, band in bands.items():
        if (part := covered(band, limits.passed)) is None:
            found.append(f"{held} {name} power is left empty. Move that band.")
        elif part != tuple(band):
            found.append(f"{held} {name} power is that of {part[0]:.3g} to {part[1]:.3g} Hz.")
        if part and fitted and covered(band, fitted) is None:
            found.append(
                f"The spectrum is fitted from {fitted[0]:.3g} to {fitted[1]:.3g} Hz, so periodic "
                f"{name} power is left empty."
            )
    if fitted is None:
        found.append(
            "Too little of fit_range lies clear of the filters to tell a slope from a peak, so "
            "the exponent, the offset and periodic power are left empty. Use data that are "
            "filtered less, or that come in longer pieces."
        )
    return found


def _shared(ranges: Iterable[Sequence[float]]) -> Band:
    lows, highs = zip(*ranges, strict=True)
    return _floats((max(lows), min(highs)))


def _floats(limits: Band) -> Band:
    return float(limits[0]), float(limits[1])


def _joined(gaps: Iterable[Band]) -> tuple[Band, ...]:
    joined: list[Band] = []
    for low, high in sorted(map(_floats, gaps)):
        if joined and low <= joined[-1][1]:
            low, last = joined.pop()
            high = max(high, last)
        joined.append((low, high))
    return tuple(joined)
