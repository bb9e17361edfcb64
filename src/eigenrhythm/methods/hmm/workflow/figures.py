"""The rule that draws the states' figures, as files for the page to collect."""

from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from eigenrhythm.core.storage import read_dataset
from eigenrhythm.figures.style import new_figure, save, tidy
from eigenrhythm.methods.hmm import plot
from eigenrhythm.methods.hmm.network_plot import networks_figure
from eigenrhythm.methods.hmm.workflow.steps import is_decoded, read_decoded
from eigenrhythm.pipeline.job import Job

_DYNAMICS = {"occupancy": "Occupancy", "lifetime": "Lifetime (s)", "interval": "Interval (s)"}


def draw_group(job: Job) -> None:
    folder, fitted = Path(job.output.figures), read_dataset(job.input.fit)
    spectra, locked = read_dataset(job.input.spectra), read_dataset(job.input.events)
    figures = {"model": _rows(1), "spectra": _rows(plot.spectra_rows(spectra)), "course": _rows(1)}
    plot.draw_model(fitted, figures["model"])
    plot.draw_spectra(spectra, fitted.attrs.get("lowpass"), figures["spectra"])
    if spectra.sizes["state"] > 1:
        figures["networks"] = networks_figure(spectra)
    pairs = zip(job.input.signals, job.input.states, strict=True)
    first = read_decoded(fitted, *next(pair for pair in pairs if is_decoded(pair[1])))
    plot.draw_time_course(first, figures["course"])
    each = [read_dataset(path)[[*_DYNAMICS, "switching_rate"]] for path in job.input.states]
    figures["dynamics"] = _dynamics(xr.concat(each, "recording", data_vars="all"))
    for index in range(locked.sizes.get("condition", 0)):
        figures[f"events-{index}"] = _rows(plot.locked_rows(locked))
        plot.draw_locked(locked.isel(condition=index), figures[f"events-{index}"])
    for name, figure in figures.items():
        save(figure, folder / f"{name}.png")


def _rows(count: int) -> Figure:
    return new_figure(plot.WIDTH, plot.ROW_HEIGHT * count)


def _dynamics(dynamics: xr.Dataset) -> Figure:
    figure, states = _rows(1), dynamics["state"].values
    *panels, rate = figure.subplots(1, 4, width_ratios=(3, 3, 3, 1))
    spread = np.linspace(-0.3, 0.3, dynamics.sizes["recording"] + 2)[1:-1]
    size = 6 if len(spread) < 60 else 2.5
    for axes, (name, label) in zip(panels, _DYNAMICS.items(), strict=True):
        for state, colour in enumerate(plot.state_colours(len(states))):
            axes.plot(
                state + spread,
                dynamics[name].values[:, state],
                ".",
                color=colour,
                ms=size,
                label=f"State {state}",
            )
        if dynamics[name].isnull().all():
            axes.text(0.5, 0.5, "No switches", ha="center", transform=axes.transAxes)
        axes.set(xticks=states, xlim=(-0.5, len(states) - 0.5))
        tidy(axes, xlabel="State", ylabel=label)
    rate.plot(
        spread, dynamics["switching_rate"], ".", ms=size, color="black", label="Switching rate"
    )
    rate.set(xticks=[], xlim=(-0.5, 0.5))
    tidy(rate, ylabel="Switches (1/s)")
    for axes in figure.axes:
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    return figure
