"""What the page says about eigenmodes."""

from typing import Any

import pandas as pd

from eigenrhythm.core.bands import BANDS
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.report.section import figures_of
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import read_table

_RECORDING_CAPTION = (
    "Left: the model's spectrum of each channel or parcel (grey), their mean, and the part that "
    "the significant modes make. Right: every mode; those above the threshold ring for longer than "
    "any would by chance. Peaks on the left should have such modes on the right."
)


def context(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    return figures_of(job.input.sse_group_figures, job.input.sse_figures) | {
        "title": "Eigenmodes",
        "reference": "Quinn, Green and Hymers (2021), NeuroImage 240, 118330.",
        "recording_caption": _RECORDING_CAPTION,
        "n_modes": len(read_table(job.input.modes)),
        "iaf": phenotypes["iaf_hz"].dropna(),
        "bands": _bands(job),
    }


def _bands(job: Job) -> list[dict[str, Any]]:
    components, slopes = read_table(job.input.components), read_table(job.input.regression)
    return [
        {
            **read_dataset(path).attrs,
            "limits": limits,
            "components": components[components["band"] == band].to_dict("records"),
            "slopes": slopes[slopes["band"] == band].to_dict("records"),
        }
        for (band, limits), path in zip(BANDS.items(), job.input.pca, strict=True)
    ]
