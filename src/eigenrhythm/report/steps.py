"""The rules that draw figures, as files for the page to collect."""

from pathlib import Path

import pandas as pd

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.core.style import new_figure, save
from eigenrhythm.sse.estimator import restore
from eigenrhythm.sse.plot import FIGURE_SIZE, draw_fit
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import read_table, write_table


def draw_recording(job: Job) -> None:
    sse = restore(read_dataset(job.input.sse))
    save(draw_fit(sse, new_figure(*FIGURE_SIZE)), job.output.figure)


def draw_group(job: Job) -> None:
    # Imported here, so that each recording's job does not load MNE and nilearn.
    from eigenrhythm.report import group_figures
    from eigenrhythm.report.components import component_figure
    from eigenrhythm.report.cortex import Cortex

    folder, slopes = Path(job.output.figures), read_table(job.input.regression)
    modes, phenotypes = read_table(job.input.modes), read_table(job.input.phenotypes)
    save(group_figures.modes_figure(modes, phenotypes), folder / "modes.png")
    estimated = [pca for pca in map(read_dataset, job.input.pca) if "loading" in pca]
    cortex, lobes = None, []
    if job.input.parcellation and estimated:
        parcellation = read_dataset(job.input.parcellation[0])
        cortex, lobes = Cortex(parcellation), parcellation["lobe"].values.tolist()
    for pca in estimated:
        band = pca.attrs["band"]
        save(group_figures.reliability_figure(pca), folder / f"{band}_reliability.png")
        figure = group_figures.regression_figure(pca, slopes[slopes["band"] == band])
        save(figure, folder / f"{band}_regression.png")
        for loading in pca["loading"]:
            figure = component_figure(loading, cortex, lobes)
            save(figure, folder / f"{band}_component-{loading['component'].item()}.png")
    if job.input.truth:
        comparison = _recovery(job)
        write_table(str(folder / "recovery.tsv"), comparison)
        save(group_figures.truth_figure(comparison), folder / "recovery.png")


def _recovery(job: Job) -> pd.DataFrame:
    from eigenrhythm.report.truth import compare_with_truth
    from eigenrhythm.study.steps.tables import identity

    truth, rows = read_table(job.input.truth[0]), []
    for recording, path in zip(job.settings["recordings"], job.input.sse, strict=True):
        planted = truth[truth["subject"] == recording["subject"]]
        found = compare_with_truth(restore(read_dataset(path)).modes_, planted)
        rows += [identity(recording) | row for row in found]
    return pd.DataFrame(rows)
