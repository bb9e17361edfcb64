"""The frequencies at which a spectrum shows the brain, and not a filter or the mains."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from statistics import median_high

import numpy as np

from eigenrhythm.core.band_limits import Band, covered
from eigenrhythm.core.bands import within
from eigenrhythm.core.common_range import common_bottom, common_top, few
from eigenrhythm.core.flags import suspect_ranges
from eigenrhythm.core.mains import mains_lines
from eigenrhythm.core.passband import filter_start, measure_passband, with_measured_edges
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.methods.spectrum.settings import LOWEST_STEP, can_be_fitted

_BELOW_NYQUIST = 0.8  # an amplifier's own filter sets in about here
_BELOW_STATED = 0.9  # of the edge that a header states, where some designs have lost 6 dB
_LEAK_STEPS = 2  # frequency steps over which the taper spreads a line, on each side
_PAST_ALPHA = 17.0  # Hz; in a range that a filter ends earlier, alpha passes for background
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
        ends_on_alpha = limits[1] < min(wanted[1], _PAST_ALPHA)
        return limits if can_be_fitted(limits, self.window) and not ends_on_alpha else None

    def free(self, frequency: Array, limits: Band | None = None) -> Array:
        """Which frequencies lie in no gap, and within these limits."""
        low, high = limits or (0, np.inf)
        kept = within(frequency, (low - _ROUNDING, high + _ROUNDING))
        for gap in self.gaps:
            kept &= ~within(frequency, gap)
        return kept

    def up_to(self, top: float) -> "Limits":
        passed, clean = (_shared([each, (0, top)]) for each in (self.passed, self.clean))
        return replace(self, passed=passed, clean=clean)

    def ending_at(self, start: float | None, nyquist: float) -> "Limits":
        """With this start of a low-pass in place of the one that was measured."""
        top = float(start or nyquist)
        clean = self.clean[0], min(top, _BELOW_NYQUIST * nyquist)
        return replace(self, passed=(self.passed[0], top), clean=clean)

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
    is_unseen = signal.lowpass and signal.lowpass < nyquist and not found.lowpass
    stated = signal.lowpass if is_unseen else None
    low, high = edges.highpass or 0.0, filter_start(edges, found) or nyquist
    facts = signal.attrs() | {
        "highpass": None,
        "lowpass": None,
        "notch_limits": found.notches,
        "mains_lines": mains_lines(found.lines, signal),
    }
    reach = _LEAK_STEPS / window
    gaps = [(a - reach, b + reach) for _, (a, b) in suspect_ranges(facts, nyquist)]
    tops = (_BELOW_NYQUIST * nyquist, high, _BELOW_STATED * (stated or np.inf))
    clean = max(2 * low if low <= 2 else 1.5 * low + 1, LOWEST_STEP / window), min(tops)
    return Limits((float(low), float(high)), _floats(clean), _joined(gaps), window)


def study_limits(
    recordings: Sequence[Limits], wanted: Sequence[float], bands: Mapping[str, Band]
) -> Limits:
    """What all but a few of them hold. One that cannot be fitted has no say in the fit's range."""
    able = [each for each in recordings if each.fitted(wanted)] or recordings
    ends = np.ravel(list(bands.values()))
    clean = _usual([each.clean for each in able], wanted)
    passed = _usual([each.passed for each in recordings], (ends.min(), ends.max()))
    if passed[1] == ends.max():  # the whole spectrum is compared as far as it is fitted
        passed = passed[0], max(passed[1], clean[1])
    gaps = np.reshape([gap for each in recordings for gap in each.gaps], (-1, 2))
    sharing = ((gaps[:, :1] <= gaps[:, 1]) & (gaps[:, 1:] >= gaps[:, 0])).sum(axis=1)
    window = median_high(each.window for each in recordings)
    return Limits(passed, clean, _joined(gaps[sharing > few(len(recordings))]), window)


def _usual(ranges: list[Band], wanted: Sequence[float]) -> Band:
    lows, highs = zip(*ranges, strict=True)
    return _floats((common_bottom(lows, wanted[0]), common_top(highs, wanted[1])))


def common_limits(recordings: Sequence[Limits]) -> Limits:
    """What all of them hold."""
    return replace(
        min(recordings, key=lambda each: each.window),
        passed=_shared(each.passed for each in recordings),
        clean=_shared(each.clean for each in recordings),
        gaps=_joined(gap for each in recordings for gap in each.gaps),
    )


def shortfalls(limits: Limits, wanted: Sequence[float], bands: Mapping[str, Band]) -> list[str]:
    """What cannot be measured as asked."""
    held = "The data hold {:.3g} to {:.3g} Hz, so the spectrum's".format(*limits.passed)
    found, fitted = [], limits.fitted(wanted)
    for name, band in bands.items():
        if (part := covered(band, limits.passed)) is None:
            found.append(f"{held} {name} power is left empty.")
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
