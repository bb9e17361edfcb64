"""What the page says about cortical generators."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import read_table
from eigenrhythm.study.steps.signals import quality_of


def context(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    fit, folder = read_dataset(job.input.nmf), Path(job.input.nmf_figures)
    generators = read_table(job.input.nmf_generators).fillna({"region": ""})
    reasons = dict(zip(fit["name"].values.tolist(), fit["left_out"].values.tolist(), strict=True))
    truth = [read_table(path) for path in job.input.nmf_truth]
    return {
        "title": "Generators",
        "reference": "Hindriks, Micheli, Mantini and Deco (2017), Human resting-state "
        "electrophysiological networks in the alpha frequency band.",
        "recording_figures": [],
        "recording_caption": "",
        "figures": folder,
        "generator_figures": sorted(folder.glob("generators-*.png")),
        "design": fit.attrs,
        "n_components": fit.sizes.get("component"),
        "n_people": len(set(fit["subject"].values[fit["left_out"].values == ""])),
        "left_out": {name: reason for name, reason in reasons.items() if reason},
        "warnings": quality_of(fit)["warnings"],
        "generators": generators,
        "fingerprints": read_table(job.input.nmf_fingerprints),
        "slopes": phenotypes["nmf_fluctuation_slope"].dropna(),
        "planted": _nearest(truth[0], generators) if truth and len(generators) else [],
    }


def _nearest(truth: pd.DataFrame, generators: pd.DataFrame) -> list[dict[str, Any]]:
    """The peak nearest to each planted generator's mean place."""
    rows, peaks = [], generators[list("xyz")].to_numpy()
    for name, place in truth.groupby("generator")[list("xyz")].mean().iterrows():
        distances = 1000 * np.linalg.norm(peaks - place.to_numpy(), axis=1)
        found = generators.iloc[distances.argmin()].to_dict()
        rows.append(found | {"planted": name, "distance_mm": distances.min()})
    return rows
