"""The rules that draw the decomposition's figures, as files for the page to collect."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.figures.marks import Marks, declare
from eigenrhythm.figures.style import (
    label_people,
    new_figure,
    save,
    tidy,
)
from eigenrhythm.methods.gp import plot
from eigenrhythm.methods.gp.fitted import ABSENT, AT_EDGE
from eigenrhythm.methods.gp.workflow.contrast_charts import contrast_figure
from eigenrhythm.methods.gp.workflow.person import shares_of
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.recording import ENTITIES
from eigenrhythm.pipeline.report.section import names_of
from eigenrhythm.pipeline.result_tables import read_table
from eigenrhythm.stats.contrasts import mean_map


def draw_group(job: Job) -> None:
    folder, draw = Path(job.output.figures), _map_drawer(job)
    components = read_table(job.input.components)
    save(
        _parameters(components.assign(recording=names_of(job, components))),
        folder / "components.png",
    )
    flags = components.groupby(list(ENTITIES), sort=False)
    absent = [rows["component"][rows["flag"] == ABSENT].tolist() for _, rows in flags]
    shapes = [
        plot.relative(plot.present(read_dataset(path)["amplitude"], names))
        for path, names in zip(job.input.summaries, absent, strict=True)
    ]
    figure = new_figure(11, plot.MAPS_HEIGHT)
    plot.draw_amplitudes(plot.relative(mean_map(shapes, str(shapes[0].dims[1]))), figure, draw)
    save(figure, folder / "amplitudes.png")
    if job.input.contrast and "difference" in (maps := read_dataset(job.input.contrast[0])):
        save(contrast_figure(maps, job.settings["title"], draw), folder / "contrast.png")


def draw_person(job: Job) -> None:
    if "difference" not in (found := read_dataset(job.input.contrast)):
        (figure := new_figure(4, 0.6)).text(0.05, 0.4, "The contrast was not estimated.")
        save(figure, job.output.figure, svg=False)
        return
    shares = shares_of(found)
    if "time" in shares.dims:
        course = shares["difference"].mean(found["mean_amplitude"].dims)
        shares["time_course"] = course.expand_dims(subject=[job.settings["subject"]])
    figure = contrast_figure(shares, job.settings["title"], _map_drawer(job))
    save(figure, job.output.figure, svg=False)


def _map_drawer(job: Job) -> plot.Drawer:
    if not job.input.parcellation:
        return plot.draw_map
    from eigenrhythm.stages.sources.cortex import Cortex

    parcellation = read_dataset(job.input.parcellation[0])
    cortex, names = Cortex(parcellation), parcellation["parcel"].values
    return lambda axes, values, colours: cortex.draw(
        axes, values.sel(channel=names).values, colours
    )


def _parameters(table: pd.DataFrame) -> Figure:
    people = list(dict.fromkeys(table["subject"]))
    figure = new_figure(11, float(np.clip(1.6 + 0.25 * len(people), 2.8, 12)))
    frequency, decay, shares = figure.subplots(1, 3, sharey=True)
    means = table.pivot_table("variance_share", "subject", "component", sort=False).loc[people]
    means, left = 100 * means, np.zeros(len(people))
    marks: dict[Axes, list[Marks]] = {frequency: [], decay: []}
    for name, rows in table.groupby("component", sort=False):
        colour, rows = (
            plot.colour_of(name),
            rows[rows["frequency_hz"].notna() & (rows["flag"] != AT_EDGE)],
        )
        for axes, column in ((frequency, "frequency_hz"), (decay, "decay_time_s")):
            points = {"x": rows[column], "y": rows["subject"].map(people.index)}
            names = {"y_name": rows["subject"], "recording": rows["recording"]}
            marks[axes].append(Marks(plot.label_of(name), "point", points | names))
            axes.plot(
                *points.values(),
                "o",
                c=colour,
                alpha=0.6,
                ms=6 if len(people) < 40 else 3.5,
                label=plot.label_of(name),
            )
        shares.barh(
            range(len(people)), means[name], left=left, color=colour, label=plot.label_of(name)
        )
        left = left + means[name].to_numpy()
    for axes, own in marks.items():
        declare(axes, *own)
    label_people(frequency, people)
    tidy(frequency, xlabel="Frequency (Hz)")
    tidy(decay, xlabel="Decay time (s)")
    decay.set_xlim(left=0)
    tidy(shares, xlabel="Share of variance (%)")
    shares.legend(frameon=False, fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure
