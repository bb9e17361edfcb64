"""The settings of a factorisation of source power, checked for the estimator and the config."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

from eigenrhythm.core.checks import require_count
from eigenrhythm.core.errors import ConfigError

HALF_WIDTH = 3.0  # Hz, of the pass band about the alpha frequency
AUTO = "auto"
MAX_COMPONENTS = 40
POWER_MEASURES = ("mean_square", "bandpassed_norm")
CENTRES = ("peak", "mean")
RECORDING_SETTINGS = ("band", "centre", "epoch_duration", "power", "regularization")
MAP_FORMATS = ("gifti", "stc")


def checked_settings(
    *,
    n_components: Any,
    min_reliability: Any,
    band: Any,
    centre: Any,
    epoch_duration: Any,
    power: Any,
    regularization: Any,
    n_permutations: Any,
) -> dict[str, Any]:
    if not _within(min_reliability, 0, 1):
        raise ConfigError(f"min_reliability must lie between 0 and 1, not {min_reliability!r}.")
    if not _within(epoch_duration, 0) or epoch_duration < 1:
        raise ConfigError(f"epoch_duration must be at least 1 s, not {epoch_duration!r}.")
    if centre not in CENTRES:
        raise ConfigError(f"centre must be {' or '.join(CENTRES)}, not {centre!r}.")
    if power not in POWER_MEASURES:
        raise ConfigError(f"power must be {' or '.join(POWER_MEASURES)}, not {power!r}.")
    if regularization is not None and not _within(regularization, 0):
        raise ConfigError(f"regularization must be None or positive, not {regularization!r}.")
    require_count("n_permutations", n_permutations)
    return {
        "n_components": _checked_count(n_components),
        "min_reliability": float(min_reliability),
        "band": _checked_band(band),
        "centre": centre,
        "epoch_duration": float(epoch_duration),
        "power": power,
        "regularization": None if regularization is None else float(regularization),
        "n_permutations": int(n_permutations),
    }


def band_or_alpha(given: Any, alpha: Sequence[float]) -> list[float]:
    """Without a band, alpha and 1 Hz below, as the paper's 6 to 13 Hz is to the usual alpha."""
    return [max(alpha[0] - 1, HALF_WIDTH + 0.5), alpha[1]] if given is None else list(given)


def _checked_count(n_components: Any) -> str | float:
    if isinstance(n_components, str) and n_components == AUTO:
        return AUTO
    if _within(n_components, 0, 1):
        return float(n_components)
    if _within(n_components, 0, MAX_COMPONENTS + 1) and n_components % 1 == 0:
        return int(n_components)
    raise ConfigError(
        f"n_components must be {AUTO}, a whole number from 1 to {MAX_COMPONENTS}, or a share of "
        f"variance below 1, not {n_components!r}."
    )


def _checked_band(band: Any) -> list[float]:
    edges = list(band) if hasattr(band, "__iter__") else []
    if len(edges) != 2 or not _within(edges[0], HALF_WIDTH) or not _within(edges[1], edges[0] + 1):
        raise ConfigError(
            f"band must be two rising frequencies above {HALF_WIDTH:g} Hz and over 1 Hz apart, "
            f"as (6, 13), not {band!r}."
        )
    return [float(edge) for edge in edges]


def _within(value: Any, low: float, high: float = math.inf) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and low < float(value) < high
