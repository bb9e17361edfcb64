"""What the page says about transient states."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.hmm import events
from eigenrhythm.report.section import figures_of
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import Row, read_table
from eigenrhythm.study.steps.signals import merged, quality_of


def context(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    files = job.input.hmm_fit, job.input.hmm_spectra, job.input.hmm_events
    fitted, spectra, locked = map(read_dataset, files)
    clusters = read_table(job.input.hmm_clusters, text=("condition", "channels"))
    return figures_of(job.input.hmm_figures, []) | {
        "title": "States",
        "reference": "Vidaurre et al. (2016), NeuroImage, doi:10.1016/j.neuroimage.2015.11.047.",
        "recording_caption": "",
        "warnings": merged(*map(quality_of, (fitted, spectra, locked)))["warnings"],
        "channels": fitted["channel"].values.tolist(),
        "n_signals": fitted.sizes["signal"],
        "explained": fitted["explained_variance"].item() if "basis" in fitted else None,
        "lags": fitted["lag"].values.tolist() if "lag" in fitted.coords else [],
        "n_models": fitted["free_energy"].size,
        "agreement": np.sort(fitted["agreement"].values)[:-1].tolist(),
        "n_flips": int((fitted["flips"] < 0).sum()) if "template" in fitted else None,
        "states": [_state(number, phenotypes, spectra) for number in fitted["state"].values],
        "switching": phenotypes["hmm_switching_rate_hz"].median(),
        "conditions": _conditions(locked, clusters[clusters["p_value"] <= events.ALPHA]),
        "least": events.MIN_OBSERVATIONS,
    }


def _state(number: int, phenotypes: pd.DataFrame, spectra: xr.Dataset) -> Row:
    names = ("lifetime_s", "interval_s")
    row = {name: phenotypes[f"hmm_state{number}_{name}"].dropna().median() for name in names}
    row["occupancy"] = phenotypes[f"hmm_state{number}_occupancy"].mean()
    power = spectra["power"].sel(state=number, freq=slice(1, events.HIGHEST_HZ))
    if power.isnull().any():
        return row | {"peak_hz": np.nan, "peak_channel": "n/a"}
    peak = power.isel(power.argmax(...))
    return row | {"peak_hz": peak["freq"].item(), "peak_channel": peak["channel"].item()}


def _conditions(locked: xr.Dataset, significant: pd.DataFrame) -> list[Row]:
    facts, rows = ("condition", "tested_over", "n_observations", "n_trials", "n_participants"), []
    for index in range(locked.sizes.get("condition", 0)):
        row = {name: locked[name].values[index] for name in facts}
        own = significant[significant["condition"] == row["condition"]]
        rows.append(row | {"clusters": own.to_dict("records")})
    return rows
