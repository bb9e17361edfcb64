"""Bringing a stored OCA up to what a fit holds today."""

from typing import Any

import numpy as np
import xarray as xr

from eigenrhythm.core.storage import settings_of
from eigenrhythm.methods.oca.flags import NO_SIGNAL
from eigenrhythm.methods.oca.sweep import is_at_cap


def upgrade(stored: xr.Dataset) -> tuple[xr.Dataset, dict[str, Any]]:
    """The fit and its settings. Without a test, every oscillator that carries signal counts."""
    if "significant" not in stored:
        stored = stored.assign(
            significant=~stored["flag"].isin(NO_SIGNAL),
            p_value=xr.full_like(stored["damping"], np.nan),
            at_cap=is_at_cap(stored["bound"].values),
        )
    return stored, settings_of(stored)
