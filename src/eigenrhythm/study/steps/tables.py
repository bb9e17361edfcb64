"""The tables of modes, phenotypes, quality and participants."""

from typing import Any

import numpy as np

from eigenrhythm.core.bands import BANDS, in_band
from eigenrhythm.core.files import read_json
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.sse.estimator import SSE, restore
from eigenrhythm.sse.results import is_rhythm
from eigenrhythm.study.job import Job
from eigenrhythm.study.recordings import ENTITIES
from eigenrhythm.study.result_tables import write_table

Row = dict[str, Any]


def identity(recording: dict[str, str]) -> Row:
    return {name: recording[name] for name in ENTITIES}


def write_tables(job: Job) -> None:
    modes, phenotypes, quality = [], [], []
    recordings = job.settings["recordings"]
    for recording, path, record in zip(recordings, job.input.sse, job.input.quality, strict=True):
        sse, who = restore(read_dataset(path)), identity(recording)
        modes += [who | row for row in mode_rows(sse)]
        phenotypes.append(who | phenotype_row(sse))
        quality.append(who | quality_row(sse, read_json(record)))
    write_table(job.output.modes[0], modes)
    write_table(job.output.phenotypes[0], phenotypes)
    write_table(job.output.quality[0], quality)
    covariates = job.settings["participants"] or {}
    people = dict.fromkeys(recording["subject"] for recording in recordings)
    described = {"Description": "Copied as text from the participants table."}
    write_table(
        job.output.participants[0],
        [{"subject": person, **covariates.get(person, {})} for person in people],
        {name: described for row in covariates.values() for name in row},
    )


def mode_rows(sse: SSE) -> list[Row]:
    modes = sse.modes_.isel(mode=sse.modes_["significant"].values).sortby("frequency")
    frequency, channels = modes["frequency"].values, modes["channel"].values
    columns = {
        "frequency_hz": frequency,
        "damping_time_s": modes["damping_time"].values,
        "power": modes["power"].values,
        "p_value": modes["p_value"].values,
        "power_unit": np.full(len(frequency), modes["power"].attrs["units"]),
        "mode": modes["mode"].values,
        "band": np.select([in_band(frequency, band) for band in BANDS.values()], list(BANDS), ""),
        "peak_channel": channels[modes["channel_power"].values.argmax(axis=1)],
        "flag": modes["flag"].values,
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def phenotype_row(sse: SSE) -> Row:
    row: Row = {"iaf_hz": sse.iaf_, "iaf_damping_weighted_hz": sse.iaf_damping_weighted_}
    for name, band in BANDS.items():
        chosen = is_rhythm(sse.modes_) & in_band(sse.modes_["frequency"].values, band)
        damping = sse.modes_["damping_time"].values[chosen]
        cross = sse.model_["band_cross_spectrum"].sel(band=name).values
        stable = sse.model_["stability_index"].item() < 1
        tested = sse.band is None or (sse.band[0] < band[1] and sse.band[1] > band[0])
        row[f"{name}_n_modes"] = int(chosen.sum()) if tested else np.nan
        row[f"{name}_damping_time_s"] = damping.max() if len(damping) else np.nan
        row[f"{name}_power"] = cross.diagonal().real.mean() if stable else np.nan
    return row | {"power_unit": sse.modes_["power"].attrs["units"]}


def quality_row(sse: SSE, record: dict[str, Any]) -> Row:
    model, heights = sse.model_, record.get("sensor_height_mm", {})
    return {
        "recorded_s": record["recorded_seconds"],
        "fitted_s": model["duration"].item(),
        "n_channels": record["n_channels"],
        "n_bad_channels": len(record["bad_channels"]),
        "rank": sum(record["ranks"].values()),
        "sensor_height_mm": max((each["median"] for each in heights.values()), default=np.nan),
        "samples_per_parameter": model["samples_per_parameter"].item(),
        "stability_index": model["stability_index"].item(),
        "durbin_watson": model["durbin_watson"].mean().item(),
        "variance_explained": model["variance_explained"].mean().item(),
        "aic_order": int(model["aic"].idxmin()),
        "bic_order": int(model["bic"].idxmin()),
        "threshold_s": sse.threshold_,
        "n_warnings": len(record["warnings"]),
    }
