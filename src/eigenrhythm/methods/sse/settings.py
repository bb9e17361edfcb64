"""The settings of an eigenmode analysis, checked in one place for the estimator and the config."""

import math
from numbers import Real
from typing import Any

from eigenrhythm.core.checks import require_count
from eigenrhythm.core.errors import ConfigError

MAX_ORDER, MAX_PERMUTATIONS = 200, 1_000_000

COHERENCE_SECONDS = 30.0  # coherence is measured in stretches this long


def check_settings(
    order: int, n_permutations: int, alpha: float, epoch_duration: float, band: Any
) -> None:
    require_count("order", order, MAX_ORDER)
    require_count("n_permutations", n_permutations, MAX_PERMUTATIONS)
    if not isinstance(alpha, Real) or not 0 < alpha < 1:
        raise ConfigError(f"alpha must lie between 0 and 1, not {alpha!r}.")
    if 1 / (1 + n_permutations) > alpha:
        raise ConfigError(
            f"{n_permutations} permutations cannot give a p-value as small as alpha = {alpha:g}. "
            f"Set n_permutations to at least {math.ceil(1 / alpha - 1e-9) - 1}, or raise alpha."
        )
    if not isinstance(epoch_duration, Real) or not 0 < epoch_duration < math.inf:
        raise ConfigError(f"epoch_duration must be a time in seconds, not {epoch_duration!r}.")
    if band is not None and not _is_band(band):
        raise ConfigError(f"band must be two rising frequencies in Hz, as [2, 40], not {band!r}.")


def _is_band(band: Any) -> bool:
    try:
        low, high = band
        return bool(0 <= low < high < math.inf)
    except (TypeError, ValueError):
        return False
