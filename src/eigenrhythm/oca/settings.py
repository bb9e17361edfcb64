"""The settings of an oscillation component analysis, checked for the estimator and the config."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

from eigenrhythm.core.checks import require_count
from eigenrhythm.core.errors import ConfigError

# The paper's, which differ from those of the eigenmode statistics.
BANDS = {"slow": (0.0, 4.0), "theta": (4.0, 8.0), "alpha": (8.0, 13.0), "beta": (13.0, 30.0)}
MAX_OSCILLATORS = 200


def checked_settings(
    n_oscillators: Any,
    selection: Any,
    n_pca_components: Any,
    max_duration: Any,
    max_iter: Any,
    tol: Any,
) -> dict[str, Any]:
    counts = list(n_oscillators) if isinstance(n_oscillators, Iterable) else [n_oscillators]
    for count in counts or [None]:
        require_count("Each of n_oscillators", count, MAX_OSCILLATORS)
    if selection not in ("maximum", "knee"):
        raise ConfigError(f"selection must be 'maximum' or 'knee', not {selection!r}.")
    is_count = isinstance(n_pca_components, Integral) and int(n_pca_components) >= 1
    if not is_count and not (
        isinstance(n_pca_components, Real) and 0 < float(n_pca_components) < 1
    ):
        raise ConfigError(
            "n_pca_components must be a whole number, or a share of variance below 1, not "
            f"{n_pca_components!r}."
        )
    require_count("max_iter", max_iter)
    for name, value in (
        ("tol", tol),
        ("max_duration", 1 if max_duration is None else max_duration),
    ):
        if not isinstance(value, Real) or not 0 < float(value) < math.inf:
            raise ConfigError(f"{name} must be a positive number, not {value!r}.")
    return {
        "n_oscillators": sorted({int(count) for count in counts}),
        "selection": selection,
        "n_pca_components": int(n_pca_components) if is_count else float(n_pca_components),
        "max_duration": None if max_duration is None else float(max_duration),
        "max_iter": int(max_iter),
        "tol": float(tol),
    }
