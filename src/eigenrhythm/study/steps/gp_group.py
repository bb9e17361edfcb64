"""The contrast across people: a row for each, the tests, and the mean maps."""

import numpy as np
import pandas as pd
import xarray as xr

from eigenrhythm.core.storage import read_dataset, write_dataset
from eigenrhythm.gp.contrast import MAPS
from eigenrhythm.group.contrasts import mean_map, one_sample_test
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import Row, write_table
from eigenrhythm.study.steps.signals import quality_of


def combine_contrasts(job: Job) -> None:
    rows, shares = [], {}
    for subject, path in zip(job.settings["people"], job.input.contrasts, strict=True):
        found = read_dataset(path)
        rows.append({"subject": subject, "note": " ".join(quality_of(found)["warnings"])})
        if "difference" in found:
            # Shares of a person's own amplitude, so that the strongest signals do not dominate.
            shares[subject] = found[[n for n in MAPS if n in found]] / found["mean_amplitude"]
            rows[-1] |= _measures(found, shares[subject])
    write_table(job.output.people[0], rows)
    tested = ["relative_difference", "difference_agreement"]
    tested += ["slope_agreement"] if "events" in job.settings else []
    table = pd.DataFrame(rows).reindex(columns=tested)
    tests = [{"measure": name, **one_sample_test(table[name].to_numpy(float))} for name in tested]
    write_table(job.output.tests[0], tests)
    write_dataset(job.output.maps, _group_maps(shares), "gp_group_contrast", job.settings)


def _measures(found: xr.Dataset, shares: xr.Dataset) -> Row:
    agreements = [name for name in found.data_vars if str(name).endswith("_agreement")]
    return {
        "n_first": found["n_trials"].values[0],
        "n_second": found["n_trials"].values[1],
        "frequency_hz": found["frequency"].item(),
        "relative_difference": shares["difference"].mean().item(),
        "halves": found.attrs["halves"],
        **{str(name): found[name].item() for name in agreements},
    }


def _group_maps(shares: dict[str, xr.Dataset]) -> xr.Dataset:
    if not shares:
        return xr.Dataset()
    first = next(iter(shares.values()))
    place = "source" if "source" in first.dims else "channel"
    maps = xr.Dataset(
        {
            name: mean_map([each[name] for each in shares.values()], place)
            for name in first.data_vars
        }
    )
    maps["difference"].attrs = {"units": "1"}
    if "time" in maps.dims:
        courses = np.array([each["difference"].mean(place) for each in shares.values()])
        maps["time_course"] = (("subject", "time"), courses, {"units": "1"})
        maps["slope"].attrs = {"units": "1/s"}
    return maps.assign_coords(subject=list(shares))
