"""Bringing a stored Spectrum up to what a fit holds today."""

from typing import Any

import numpy as np
import xarray as xr

from eigenrhythm.core.storage import settings_of
from eigenrhythm.methods.spectrum.aperiodic import KNEE


def upgrade(stored: xr.Dataset) -> tuple[xr.Dataset, dict[str, Any]]:
    """The fit and its settings. A file that tells of no knee was fitted without one."""
    if KNEE not in stored:
        none = xr.full_like(stored["exponent"], np.nan).assign_attrs(units="Hz")
        stored = stored.assign({KNEE: none})
    return stored, {"knee": False} | settings_of(stored)
