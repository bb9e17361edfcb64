"""The demo's planted generators beside the modes that were found."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import linear_sum_assignment

from eigenrhythm.core.bands import within
from eigenrhythm.sse.results import IAF_RANGE, is_rhythm


def compare_with_truth(modes: xr.Dataset, planted: pd.DataFrame) -> list[dict[str, Any]]:
    """The strongest alpha modes are matched by place alone, so frequency is a fair test."""
    found = modes.isel(mode=is_rhythm(modes) & within(modes["frequency"].values, IAF_RANGE))
    found = found.isel(mode=np.argsort(-found["power"].values)[: len(planted)])
    weights = found["channel_power"].values ** 2
    positions = np.column_stack([found[axis].values for axis in "xyz"])
    centres = weights @ positions / weights.sum(axis=1, keepdims=True)
    distances = ((planted[list("xyz")].to_numpy()[:, None] - centres) ** 2).sum(axis=2)
    matches, rows = dict(zip(*linear_sum_assignment(distances), strict=True)), []
    for index, generator in enumerate(planted.itertuples()):
        row = {"generator": generator.generator, "planted_hz": generator.frequency_hz}
        row |= {"estimated_hz": np.nan, "peak_channel": "not found"}
        if index in matches:
            mode = found.isel(mode=matches[index])
            row["estimated_hz"] = mode["frequency"].item()
            row["peak_channel"] = mode["channel_power"].idxmax().item()
        rows.append(row)
    return rows
