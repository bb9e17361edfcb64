"""Oscillations that may be artefacts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.bands import within
from eigenrhythm.core.signal import Array

MAINS = (50.0, 60.0)
_MARGIN = 1.0  # Hz


def suspect_lines(recording: Mapping[Any, Any], highest: float) -> list[float]:
    """The lines that were seen, and where the mains and its harmonics may be."""
    mains = [recording["line_freq"]] if "line_freq" in recording else MAINS
    lines = [line * n for line in mains for n in range(1, int((highest + _MARGIN) // line) + 1)]
    return list(dict.fromkeys([*np.atleast_1d(recording.get("mains_lines", [])).tolist(), *lines]))


def suspect_ranges(recording: Mapping[Any, Any], highest: float) -> list[tuple[str, Band]]:
    """Frequencies up to `highest` at which a filter or the mains make poles, each with its flag."""
    lines = suspect_lines(recording, highest)
    ranges = [("line_noise", (line - _MARGIN, line + _MARGIN)) for line in lines]
    if highpass := recording.get("highpass"):
        ranges.append(("filter_edge", (0.0, highpass + min(highpass, _MARGIN))))
    if lowpass := recording.get("lowpass"):
        ranges.append(("filter_edge", (lowpass - max(0.1 * lowpass, _MARGIN), np.inf)))
    notches = np.reshape(recording.get("notch_limits", []), (-1, 2)).tolist()
    return ranges + [("filter_edge", (low - _MARGIN, high + _MARGIN)) for low, high in notches]


def flag_modes(frequency: Array, damping: Array, recording: Mapping[Any, Any]) -> Array:
    """Why each mode may not be a brain rhythm, or an empty string."""
    ranges = suspect_ranges(recording, np.max(frequency, initial=0.0, where=np.isfinite(frequency)))
    return np.select(
        [np.isinf(damping), *(within(frequency, limits) for _, limits in ranges)],
        ["unstable", *(flag for flag, _ in ranges)],
        "",
    )
