"""A recording's fit within the study's range, and which of its measures compare with the rest."""

from typing import Any

import xarray as xr

from eigenrhythm.core.band_limits import covered
from eigenrhythm.core.common_range import holds
from eigenrhythm.core.storage import settings_of
from eigenrhythm.methods.spectrum.limits import Limits, common_limits
from eigenrhythm.methods.spectrum.summaries import PEAK, maps_of, summarise

WHOLE = "map"  # stands for the whole spectrum among the measures' names
_STUDY = "study_limits"
_OF_THE_WINDOW = {"peak_height_db", "peak_width_hz"}
_LIKE_WINDOWS = 1.1  # the longer over the shorter


def fitted_within(
    measured: xr.Dataset, shared: Limits, settings: dict[str, Any], knee: bool
) -> xr.Dataset:
    limits = common_limits([Limits.from_text(measured.attrs["limits"]), shared])
    return summarise(measured, limits, settings, knee).assign_attrs({_STUDY: shared.to_text()})


def up_to(fit: xr.Dataset, top: float) -> xr.Dataset:
    """The same fit again, had the study's range ended there."""
    fitted = [name for name in fit if {"band", "peak"} & set(fit[name].dims)]
    fitted += ["aperiodic", "model", "exponent", "offset", "knee_hz", "r_squared", "error_db"]
    shared = Limits.from_text(fit.attrs[_STUDY]).up_to(top)
    return fitted_within(fit.drop_vars(fitted), shared, settings_of(fit), fit.attrs["has_knee"])


def unlike_the_others(fit: xr.Dataset) -> set[str]:
    """The measures that a filter, or short pieces of data, keep from being the study's."""
    if _STUDY not in fit.attrs:
        return set()
    own, shared = (Limits.from_text(fit.attrs[name]) for name in ("limits", _STUDY))
    settings, names, found = settings_of(fit), set(map(str, maps_of(fit))), set[str]()
    for band, limits in settings["bands"].items():
        if (part := covered(limits, shared.passed)) and not holds(own.passed, part):
            found |= {f"{band}_power", *(f"{each}_relative_power" for each in settings["bands"])}
    powers = {f"{b}_{kind}" for b in settings["bands"] for kind in ("power", "relative_power")}
    if (fitted := shared.fitted(settings["fit_range"])) and not holds(own.clean, fitted):
        found |= names - powers - {PEAK}
    if not holds(own.passed, shared.passed):
        found.add(WHOLE)
    if not 1 / _LIKE_WINDOWS <= fit["window_duration"].item() / shared.window <= _LIKE_WINDOWS:
        found |= _OF_THE_WINDOW
    return found
