"""The defaults and their checks. Reading a config needs them, so no NumPy here."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from eigenrhythm.core.band_limits import Band, checked_bands
from eigenrhythm.core.errors import ConfigError

WINDOW_DURATION, FIT_RANGE, MAX_N_PEAKS, MIN_PEAK_HEIGHT = 2.0, (2.0, 40.0), 6, 0.15
# Less than this cannot tell a slope from the flank of a peak.
LEAST_RATIO, LEAST_BINS = 3.0, 12
# In frequency steps of the window. Below it, the taper smears a steep spectrum upwards.
LOWEST_STEP = 3


def can_be_fitted(limits: Band, window_duration: float) -> bool:
    low, high = limits
    return high >= LEAST_RATIO * low and (high - low) * window_duration >= LEAST_BINS


def checked_settings(
    window_duration: Any,
    fit_range: Any,
    max_n_peaks: Any,
    min_peak_height: Any,
    bands: Mapping[str, Sequence[float]] | None = None,
    knee: Any = "auto",
) -> dict[str, Any]:
    """As plain values, which can be saved."""
    if not _is_number(window_duration) or not 0 < window_duration <= 600:
        raise ConfigError(f"window_duration must be in seconds, as 2.0, not {window_duration!r}.")
    try:
        low, high = map(float, fit_range)
    except (TypeError, ValueError):
        low = high = math.nan
    if not 0 < low < high < math.inf:
        raise ConfigError(f"fit_range must be [low, high] in Hz, above 0, not {fit_range!r}.")
    if not can_be_fitted((max(low, LOWEST_STEP / window_duration), high), window_duration):
        raise ConfigError(
            f"With windows of {window_duration:g} s, {low:g} to {high:g} Hz is too narrow to tell "
            "a slope from a peak. Widen fit_range, or lengthen window_duration."
        )
    if not _is_number(max_n_peaks) or not isinstance(max_n_peaks, Integral) or int(max_n_peaks) < 1:
        raise ConfigError(f"max_n_peaks must be a whole number of at least 1, not {max_n_peaks!r}.")
    if not _is_number(min_peak_height) or min_peak_height < 0:
        raise ConfigError(f"min_peak_height must be a number from 0, not {min_peak_height!r}.")
    if not isinstance(knee, bool) and not (isinstance(knee, str) and knee == "auto"):
        raise ConfigError(f'knee must be "auto", true or false, not {knee!r}.')
    return {
        "knee": knee,
        "window_duration": float(window_duration),
        "fit_range": [low, high],
        "max_n_peaks": int(max_n_peaks),
        "min_peak_height": float(min_peak_height),
        "bands": {name: list(limits) for name, limits in checked_bands(bands).items()},
    }


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
