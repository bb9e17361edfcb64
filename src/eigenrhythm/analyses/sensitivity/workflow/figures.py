"""The figure of the sensitivity analysis."""

from pathlib import Path

import pandas as pd

from eigenrhythm.analyses.sensitivity.workflow.plan import swept
from eigenrhythm.figures.style import save
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.result_tables import read_table
from eigenrhythm.pipeline.rhythms import MAIN


def draw_sensitivity(job: Job) -> None:
    recordings, variants = read_table(job.input.recordings), read_table(job.input.variants)
    draw = swept(job.settings["methods"])[1].page.figure.load()
    figure = draw(recordings, variants, variant_labels(variants), job.settings["bands"])
    save(figure, Path(job.output.figures, "variants.png"))


def variant_labels(variants: pd.DataFrame) -> dict[str, str]:
    """The main analysis is the table's first row."""
    labels = {}
    for row in variants.itertuples():
        label = f"order {row.order}, {row.sfreq_hz:g} Hz"
        if row.orthogonalized != variants["orthogonalized"].iloc[0]:
            label += ", orthogonalised" if row.orthogonalized else ", not orthogonalised"
        labels[row.variant] = label + (" (main)" if row.variant == MAIN else "")
    return labels
