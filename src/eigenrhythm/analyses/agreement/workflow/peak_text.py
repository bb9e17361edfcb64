"""What the page says about one method's peak beside the others' frequencies."""

from typing import Any

import pandas as pd

from eigenrhythm.pipeline.report.words import count, listed


def peak_findings(name: str, pairs: pd.DataFrame, config: dict[str, Any]) -> list[str]:
    own = pairs[pairs["first"] == name].dropna(subset="n_matched")
    parts = [
        f"{row.second.upper()} in {row.n_matched:.0f} of {count(int(row.n_compared), 'recording')} "
        f"(median distance {row.median_distance_hz:.2f} Hz)"
        for row in list[Any](own.itertuples())
    ]
    limit = config["agreement"]["max_frequency_difference"]
    start = f"The {name}'s peak is within {limit:g} Hz of the strongest alpha rhythm of"
    return [f"{start} {listed(parts)}."] if parts else []


def peak_methods(name: str) -> str:
    return (
        f"The {name}'s alpha peak was compared with the frequency of each method's most powerful "
        "rhythm within 1 Hz of the alpha band."
    )
