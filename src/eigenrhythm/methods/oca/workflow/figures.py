"""The rules that draw oscillator figures, as files for the page to collect."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from eigenrhythm.core.band_limits import Band, with_range
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.figures.marks import Marks, declare
from eigenrhythm.figures.style import OTHER, label_people, new_figure, save, tidy
from eigenrhythm.methods.oca.estimator import restore
from eigenrhythm.methods.oca.plot import band_colours, spectra_of
from eigenrhythm.methods.oca.settings import study_bands
from eigenrhythm.methods.oca.summaries import members
from eigenrhythm.methods.oca.workflow.condition_figures import maps_figure, spectra_figure
from eigenrhythm.methods.oca.workflow.conditions import conditions_of
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.report.section import names_of
from eigenrhythm.pipeline.result_tables import read_table
from eigenrhythm.stages.simulate.workflow.truth import write_recovery
from eigenrhythm.stages.sources.cortex import Cortex


def draw_group(job: Job) -> None:
    folder, summaries = Path(job.output.figures), list(map(read_dataset, job.input.summaries))
    bands, conditions = (
        study_bands(job.settings["bands"]),
        conditions_of(job.settings["recordings"]),
    )
    oscillators = read_table(job.input.oscillators, ["band"])
    oscillators["recording"] = names_of(job, oscillators)
    save(_frequencies(oscillators, bands), folder / "oscillators.png")
    spectra = [
        spectra_of(restore(read_dataset(path)), bands, summary["measured_psd"])
        for path, summary in zip(job.input.fits, summaries, strict=True)
    ]
    save(spectra_figure(spectra, conditions, bands), folder / "spectra.png")
    cortex = Cortex(read_dataset(job.input.parcellation[0])) if job.input.parcellation else None
    save(maps_figure(summaries, conditions, bands, cortex), folder / "maps.png")
    if job.input.truth:
        maps = (each.set_coords("frequency")["map"][members(each, None)] for each in summaries)
        powers = (abs(each) ** 2 for each in maps)
        write_recovery(job, powers)


def _frequencies(oscillators: pd.DataFrame, bands: dict[str, Band]) -> Figure:
    people = list(dict.fromkeys(oscillators["subject"]))
    figure = new_figure(10, float(np.clip(1.4 + 0.25 * len(people), 2.6, 12)))
    axes = figure.subplots()
    recording = oscillators.groupby(["subject", "session", "task", "run"])["variance"]
    shares = oscillators["variance"] / recording.transform("sum")
    colours, rhythms = band_colours(bands), oscillators[oscillators["significant"]]
    area, marks = 300 * min(1, 30 / len(people)), []
    for band, rows in rhythms.groupby("band"):
        x, y, share = rows["frequency_hz"], rows["subject"].map(people.index), shares[rows.index]
        colour = colours.get(band, OTHER)
        axes.scatter(x, y, 3 + area * share, colour, alpha=0.5, linewidths=0)
        names = {"y_name": rows["subject"], "recording": rows["recording"]}
        marks.append(Marks(band or "other", "point", {"x": x, "y": y, "value": share, **names}))
    declare(axes, *marks)
    keys = [
        Patch(color=colour, alpha=0.5, label=with_range(band, bands))
        for band, colour in colours.items()
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=6, frameon=False, fontsize=8)
    if rhythms.empty:
        note = "No oscillator is significant"
        axes.text(0.5, 0.5, note, ha="center", color="0.4", transform=axes.transAxes)
    label_people(axes, people)
    tidy(axes, xlabel="Frequency (Hz)")
    return figure
