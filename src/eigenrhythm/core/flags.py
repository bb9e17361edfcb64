"""Oscillations that may be artefacts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from eigenrhythm.core.signal import Array

_MAINS = (50.0, 60.0)
_MARGIN = 1.0  # Hz


def flag_modes(frequency: Array, damping: Array, recording: Mapping[Any, Any]) -> Array:
    """Why each mode may not be a brain rhythm, or an empty string."""
    mains = [recording["line_freq"]] if "line_freq" in recording else _MAINS
    at_mains = np.zeros(len(frequency), bool)
    for line in mains:
        harmonic = np.maximum(np.round(frequency / line), 1) * line
        at_mains |= np.abs(frequency - harmonic) <= _MARGIN
    at_edge = np.zeros(len(frequency), bool)
    if highpass := recording.get("highpass"):
        at_edge |= frequency <= highpass + min(highpass, _MARGIN)
    if lowpass := recording.get("lowpass"):
        at_edge |= frequency >= lowpass - max(0.1 * lowpass, _MARGIN)
    return np.select(
        [np.isinf(damping), at_mains, at_edge], ["unstable", "line_noise", "filter_edge"], ""
    )
