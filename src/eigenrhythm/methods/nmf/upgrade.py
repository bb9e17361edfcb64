"""Bringing a stored PowerNMF up to what a fit holds today."""

from typing import Any

import numpy as np
import xarray as xr

from eigenrhythm.core.storage import settings_of
from eigenrhythm.methods.nmf.pairing import HOMOLOGOUS, ONE_SIDE


def upgrade(stored: xr.Dataset) -> tuple[xr.Dataset, dict[str, Any]]:
    """The fit and its settings. Pairs that were not tested get no p-values."""
    if "pairing" not in stored:
        untested = xr.full_like(stored["homology"], np.nan)
        stored = stored.assign(
            {"pairing": xr.where(stored["homology"].notnull(), HOMOLOGOUS, ONE_SIDE)}
            | dict.fromkeys(("homology_p_value", "coupling", "coupling_p_value"), untested)
        )
    return stored, {"centre": "mean"} | settings_of(stored)
