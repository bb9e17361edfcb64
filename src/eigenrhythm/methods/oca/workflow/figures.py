"""The rules that draw oscillator figures, as files for the page to collect."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from eigenrhythm.core.band_limits import Band, with_range
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.figures.marks import Marks, declare
from eigenrhythm.figures.scalp import draw_channels
from eigenrhythm.figures.style import OTHER, label_people, new_figure, save, tidy
from eigenrhythm.methods.oca.estimator import restore
from eigenrhythm.methods.oca.plot import FIGURE_SIZE, band_colours, draw_fit
from eigenrhythm.methods.oca.settings import study_bands
from eigenrhythm.methods.oca.summaries import members
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.report.words import count
from eigenrhythm.pipeline.result_tables import read_table

if TYPE_CHECKING:
    from eigenrhythm.stages.sources.cortex import Cortex

_MAPS_IN_A_ROW = 4


def draw_recording(job: Job) -> None:
    oca, traces = restore(read_dataset(job.input.oca)), read_dataset(job.input.summary)["trace"]
    figure, bands = new_figure(*FIGURE_SIZE), study_bands(job.settings["bands"])
    save(draw_fit(oca, traces.values, figure, bands), job.output.figure, svg=False)


def draw_group(job: Job) -> None:
    from eigenrhythm.stages.simulate.workflow.truth import write_recovery
    from eigenrhythm.stages.sources.cortex import Cortex

    folder, summaries = Path(job.output.figures), list(map(read_dataset, job.input.summaries))
    bands = study_bands(job.settings["bands"])
    save(
        _frequencies(read_table(job.input.oscillators, ["band"]), bands), folder / "oscillators.png"
    )
    cortex = Cortex(read_dataset(job.input.parcellation[0])) if job.input.parcellation else None
    save(_band_maps(summaries, bands, cortex), folder / "maps.png")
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
        marks.append(
            Marks(
                band or "other",
                "point",
                {"x": x, "y": y, "value": share, "y_name": rows["subject"]},
            )
        )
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


def _band_maps(
    summaries: list[xr.Dataset], bands: dict[str, Band], cortex: "Cortex | None"
) -> Figure:
    n_rows = -(-len(bands) // _MAPS_IN_A_ROW)
    figure = new_figure(11, 2.8 * n_rows)
    colours = ScalarMappable(Normalize(0, 1), "viridis")
    row = [figure.add_subplot(n_rows, _MAPS_IN_A_ROW, 1 + index) for index in range(len(bands))]
    for axes, (name, band) in zip(row, bands.items(), strict=True):
        powers = [abs(each["map"][members(each, band)]) ** 2 for each in summaries]
        shapes = [p.sum("oscillator") / p.sum("oscillator").max() for p in powers if len(p)]
        mean = _mean_map(shapes) if shapes else None
        if shapes:
            title = f"{with_range(name, bands)}\n{count(len(shapes), 'recording')}"
            axes.set_title(title, fontsize=10)
        if mean is None:
            axes.text(
                0.5, 0.5, f"No rhythm in\n{with_range(name, bands)}", ha="center", color="0.4"
            )
            axes.set_axis_off()
        elif cortex:
            cortex.draw(axes, mean.values, colours)
        else:
            draw_channels(axes, mean.values, mean["channel"], colours, max_labels=16)
    figure.colorbar(colours, ax=row, shrink=0.7, label="Relative variance")
    return figure


def _mean_map(shapes: list[xr.DataArray]) -> xr.DataArray:
    """Each channel is averaged over the recordings in which it is good; the largest is 1."""
    listed = xr.concat(shapes, "channel")
    means = listed.to_series().groupby(level=0, sort=False).mean()
    return listed.drop_duplicates("channel").copy(data=(means / means.max()).to_numpy())
