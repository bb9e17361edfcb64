"""Eigenmodes under other settings, beside the main ones."""

import numpy as np
import pandas as pd
import xarray as xr

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.bands import in_band
from eigenrhythm.core.signal import Array
from eigenrhythm.methods.sse.estimator import restore
from eigenrhythm.methods.sse.network_similarity import component_similarity, mean_similarity
from eigenrhythm.methods.sse.results import is_rhythm
from eigenrhythm.methods.sse.workflow.oscillations import of_modes
from eigenrhythm.methods.sse.workflow.tables import phenotype_row
from eigenrhythm.pipeline.rhythms import Fit, Row
from eigenrhythm.pipeline.signals import quality_of
from eigenrhythm.stats.estimate import NotEstimatedError
from eigenrhythm.stats.pca import upper_triangle

_IAF = "iaf_power_weighted_hz"  # iaf_hz comes from the spectrum, which no model setting moves
_PHENOTYPES = ("iaf_hz", _IAF, "alpha_damping_time_s")
_MIN_CORRELATED = 3  # recordings


def read(stored: xr.Dataset) -> Fit:
    """Its details are the magnitudes of each rhythm's network, with its `frequency`."""
    sse, channels = restore(stored), stored["channel"].values.tolist()
    chosen, phenotypes = is_rhythm(sse.modes_), phenotype_row(sse)
    counts = [name for name in phenotypes if name.endswith("_n_modes")]
    row = {name: phenotypes[name] for name in (*_PHENOTYPES, *counts)} | {
        "n_modes": int(chosen.sum()),
        "threshold_s": sse.threshold_,
        "note": " ".join(quality_of(stored)["warnings"]),
    }
    networks = sse.networks(chosen)
    networks = networks.copy(data=np.abs(networks.values))
    networks = networks.assign_coords(frequency=("mode", sse.modes_["frequency"].values[chosen]))
    rhythms = [each for each in of_modes(sse.modes_, channels) if not each.doubt]
    return Fit(row, channels, rhythms, networks)


def compare(pairs: list[tuple[Fit, Fit]], settings: Row) -> Row:
    main, own = (pd.DataFrame([fit.row for fit in side]) for side in zip(*pairs, strict=True))
    shift = (own[_IAF] - main[_IAF]).dropna()
    ratio = (own["alpha_damping_time_s"] / main["alpha_damping_time_s"]).dropna()
    both = [each[_IAF][shift.index] for each in (main, own)]
    varies = len(shift) >= _MIN_CORRELATED and all(each.nunique() > 1 for each in both)
    kinds = ("network_similarity", "component_similarity")
    row: Row = {
        "mean_n_modes": own["n_modes"].mean(),
        "n_modes_difference": (own["n_modes"] - main["n_modes"]).mean(),
        "n_with_iaf": len(shift),
        "iaf_difference_hz": shift.mean(),
        "iaf_largest_difference_hz": shift.abs().max(),
        "iaf_correlation": both[0].corr(both[1]) if varies else np.nan,
        "alpha_damping_ratio": ratio.median(),
        **{f"{band}_{kind}": np.nan for band in settings["bands"] for kind in kinds},
    }
    return row | _similarities(pairs, settings)


def _similarities(pairs: list[tuple[Fit, Fit]], settings: Row) -> Row:
    row, notes, normalize = {}, [], settings["normalize_networks"]
    every = [fit for pair in pairs for fit in pair]
    channels = sorted(set.intersection(*(set(fit.channels) for fit in every)))
    if len(channels) < 2:
        return {"note": f"networks {NotEstimatedError('fewer than two channels are shared')}"}
    if len({fit.details.attrs["units"] for fit in every}) > 1 and not normalize:
        return {"note": f"networks {NotEstimatedError('power is in different units')}"}
    for band, limits in settings["bands"].items():
        main, own = (
            _features(side, limits, channels, normalize) for side in zip(*pairs, strict=True)
        )
        what = f"{band} networks"
        try:
            row[f"{band}_network_similarity"] = mean_similarity(main, own)
            what, count = f"{band} components", settings["n_components"]
            row[f"{band}_component_similarity"] = component_similarity(main, own, count)
        except NotEstimatedError as reason:
            notes.append(f"{what} {reason}")
    return row | {"note": "; ".join(notes)}


def _features(fits: tuple[Fit, ...], band: Band, channels: list[str], normalize: bool) -> Array:
    features: list[Array] = []
    for fit in fits:
        networks = fit.details.sel(channel=channels, other_channel=channels)
        inside = networks.values[in_band(networks["frequency"].values, band)]
        features += map(upper_triangle, inside)
    return np.array([each / np.linalg.norm(each) if normalize else each for each in features])
