"""One method's alpha peak beside each other's strongest alpha rhythm."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.bands import within
from eigenrhythm.pipeline.result_tables import Row
from eigenrhythm.pipeline.rhythms import Oscillation
from eigenrhythm.stats.estimate import ESTIMATED, NotEstimatedError


def peak_rows(
    name: str, peak: float, searched: Band, rhythms: dict[str, list[Oscillation]]
) -> Iterator[Row]:
    """The strongest is compared: the nearest of several would agree by chance."""
    for method, found in rhythms.items():
        alpha = [each for each in found if within(each.frequency, searched)]
        frequency = max(alpha, key=lambda each: each.power.sum()).frequency if alpha else np.nan
        yield {
            "method": method,
            f"{name}_peak_hz": peak,
            "frequency_hz": frequency,
            "difference_hz": frequency - peak,
            "n_rhythms": len(alpha),
        }


def peak_pairs(name: str, rows: list[Row], tolerance: float) -> Iterator[Row]:
    """A row of the table of agreement for each method. It counts recordings."""
    column = f"{name}_peak_hz"
    for method, own in pd.DataFrame(rows).groupby("method", sort=False) if rows else []:
        row: Row = {"first": name, "second": method}
        row |= {"n_first": own[column].count(), "n_second": own["frequency_hz"].count()}
        if (both := own.dropna(subset="difference_hz")).empty:
            yield row | {"status": str(NotEstimatedError("no recording has both"))}
            continue
        peaks, found, people = (both[c].to_numpy() for c in (column, "frequency_hz", "subject"))
        near, others = np.abs(peaks[:, None] - found) <= tolerance, people[:, None] != people
        yield row | {
            "n_compared": len(both),
            "n_matched": near.trace(),
            "median_distance_hz": both["difference_hz"].abs().median(),
            "expected_across_people": (
                ((near & others).sum(axis=1) / others.sum(axis=1)).sum() if others.any() else np.nan
            ),
            "status": ESTIMATED,
            "note": "" if others.any() else "there is no other participant to compare with",
        }
