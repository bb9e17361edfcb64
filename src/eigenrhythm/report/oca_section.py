"""What the page says about oscillators."""

from typing import Any

import pandas as pd

from eigenrhythm.oca.settings import BANDS
from eigenrhythm.report.section import figures_of
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import read_table

_RECORDING_CAPTION = (
    "Left: each band's spectrum, and the bound and posterior q(M) of each number of oscillators. "
    "Right: the strongest alpha oscillators, then the strongest others, with frequency, damping "
    "time, maps, and 3 s of time course (blue) and amplitude (orange). Phase means something only "
    "where the magnitude is large; a smooth gradient there is a travelling wave."
)


def context(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    return figures_of(job.input.oca_group_figures, job.input.oca_figures) | {
        "title": "Oscillators",
        "reference": "Das, He and Purdon (2024), eLife, doi:10.7554/eLife.97107.",
        "recording_caption": _RECORDING_CAPTION,
        "counts": phenotypes["oca_n_oscillators"],
        "alpha": phenotypes["oca_alpha_frequency_hz"].dropna(),
        "bands": list(BANDS),
        "coupling": read_table(job.input.coupling),
    }
