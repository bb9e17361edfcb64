"""A recording's oscillators as rows of the group tables."""

import numpy as np
import xarray as xr

from eigenrhythm.core.bands import band_names
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.oca.estimator import OCA, restore
from eigenrhythm.oca.settings import BANDS
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import Contribution, Row, rows_of
from eigenrhythm.study.steps.signals import merged, quality_of


def contribution(job: Job, index: int) -> Contribution:
    stored = read_dataset(job.input.oca[index])
    oca, summary = restore(stored), read_dataset(job.input.oca_summaries[index])
    own = {"oscillators": oscillator_rows(oca, summary), "coupling": coupling_rows(summary)}
    notes = merged(quality_of(stored), quality_of(summary))
    return own, phenotype_row(oca), quality_row(stored), notes


def oscillator_rows(oca: OCA, summary: xr.Dataset) -> list[Row]:
    table = oca.oscillators_
    return rows_of(
        {
            "frequency_hz": table["frequency"].values,
            "damping_time_s": table["damping_time"].values,
            "damping": table["damping"].values,
            "variance": table["variance"].values,
            "variance_unit": [table["variance"].attrs["units"]] * oca.n_oscillators_,
            "oscillator": table["oscillator"].values,
            "band": band_names(table["frequency"].values, BANDS),
            "peak_channel": abs(summary["map"]).idxmax("channel").values,
            "flag": table["flag"].values,
        }
    )


def coupling_rows(summary: xr.Dataset) -> list[Row]:
    if "strength" not in summary:
        return []
    pairs = summary[["strength", "preferred_phase", "p_value"]].to_dataframe().reset_index()
    frequency = summary["frequency"].values
    pairs = pairs.assign(slow_hz=frequency[pairs["slow"]], fast_hz=frequency[pairs["fast"]])
    return list(pairs.to_dict("records"))


def phenotype_row(oca: OCA) -> Row:
    summary, row = oca.band_summary(), {"oca_n_oscillators": oca.n_oscillators_}
    names = {"n_oscillators": "n", "frequency": "frequency_hz"}
    for band in BANDS:
        for name in ("n_oscillators", "frequency", "variance", "coherency"):
            row[f"oca_{band}_{names.get(name, name)}"] = summary[name].sel(band=band).item()
    return row | {"oca_variance_unit": summary["variance"].attrs["units"]}


def quality_row(stored: xr.Dataset) -> Row:
    return {
        "oca_fitted_s": stored["duration"].item(),
        "oca_n_components": stored.sizes["component"],
        "oca_n_unconverged": int(np.count_nonzero(~stored["converged"].values)),
    }
