"""Bringing a stored SSE up to what a fit holds today."""

from typing import Any

import xarray as xr

from eigenrhythm.core.peaks import search_range
from eigenrhythm.core.storage import settings_of
from eigenrhythm.methods.sse import results
from eigenrhythm.methods.sse.model import bands_of


def upgrade(stored: xr.Dataset) -> tuple[xr.Dataset, dict[str, Any]]:
    """The fit and its settings. What only the signal could tell is NaN."""
    settings = settings_of(stored)
    if "corrected_damping_time" not in stored:
        stored = results.with_precision(stored, stored, None, settings["epoch_duration"])
    if "iaf" not in stored:  # a fit without the peak keeps the value that it was reported with
        limits = search_range(bands_of(stored)["alpha"])
        stored = stored.assign(
            iaf=((), results.alpha_frequency(stored, "power", limits), {"units": "Hz"})
        )
    if "modal_psd" not in stored:
        stored = stored.assign(modal_psd=results.modal_psd(stored, stored))
    return stored, settings
