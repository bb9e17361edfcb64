"""The rule that draws the group's eigenmode figures, as files for the page to collect."""

from pathlib import Path

import pandas as pd
import xarray as xr

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.figures.style import save
from eigenrhythm.methods.sse.results import is_rhythm
from eigenrhythm.methods.sse.workflow import average_figures, charts, end_figures
from eigenrhythm.methods.sse.workflow.components import component_figure
from eigenrhythm.methods.sse.workflow.places import Anatomy
from eigenrhythm.methods.sse.workflow.plan import score_maps_of
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.recording import ENTITIES
from eigenrhythm.pipeline.report.section import names_of
from eigenrhythm.pipeline.result_tables import read_table
from eigenrhythm.stages.simulate.workflow.truth import write_recovery


def draw_group(job: Job) -> None:
    folder, slopes = Path(job.output.figures), read_table(job.input.regression)
    modes, phenotypes = read_table(job.input.modes), read_table(job.input.phenotypes)
    modes["recording"], bands = names_of(job, modes), job.settings["bands"]
    save(charts.modes_figure(modes, phenotypes, bands), folder / "modes.png")
    anatomy, average = Anatomy.read(job.input.parcellation), read_dataset(job.input.average)
    save(average_figures.poles_figure(average, anatomy.lobes), folder / "poles.png")
    if average_figures.has_networks(average):
        save(average_figures.networks_figure(average, bands, anatomy), folder / "networks.png")
    ends, order = read_table(job.input.ends), charts.alpha_frequencies(phenotypes).index.tolist()
    for pca in (pca for pca in map(read_dataset, job.input.pca) if "loading" in pca):
        band = pca.attrs["band"]
        recordings = names_of(job, pd.DataFrame({key: pca[key].values for key in ENTITIES}))
        pca = pca.assign_coords(recording=("mode", recordings.tolist()))
        save(charts.reliability_figure(pca), folder / f"{band}_reliability.png")
        figure = charts.regression_figure(pca, slopes[slopes["band"] == band])
        save(figure, folder / f"{band}_regression.png")
        figure = end_figures.ends_figure(pca, ends[ends["band"] == band], order)
        save(figure, folder / f"{band}_ends.png")
        for loading in pca["loading"]:
            figure = component_figure(loading, anatomy.cortex, anatomy.lobes)
            save(figure, folder / f"{band}_component-{loading['component'].item()}.png")
        for maps in pca["score_map"][:, : end_figures.SHOWN] if band == "alpha" else []:
            path = folder / score_maps_of(maps["participant"].item())
            save(end_figures.score_maps_figure(maps, anatomy), path)
    if job.input.truth:
        write_recovery(job, map(_rhythms, job.input.sse))


def _rhythms(path: str) -> xr.DataArray:
    modes = read_dataset(path).set_coords("frequency")
    return modes["channel_power"][is_rhythm(modes)]
