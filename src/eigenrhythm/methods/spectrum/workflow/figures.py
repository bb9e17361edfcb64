"""The rules that draw the spectra."""

from itertools import compress
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from eigenrhythm.core.band_limits import Band, with_range
from eigenrhythm.core.places import Places
from eigenrhythm.core.shown_units import shown_density
from eigenrhythm.core.signal import Array
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.figures.scalp import on_scalp
from eigenrhythm.figures.style import new_figure, save
from eigenrhythm.methods.spectrum import plot
from eigenrhythm.methods.spectrum.summaries import main_channels, main_unit, measured_bands
from eigenrhythm.methods.spectrum.workflow.maps import recording_maps, stacked_measure
from eigenrhythm.methods.spectrum.workflow.mean_spectra import mean_spectra_figure
from eigenrhythm.methods.spectrum.workflow.results import WHOLE_MAP
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.maps import RecordingMaps, places_in, stacked_over_frequencies
from eigenrhythm.stages.sources.cortex import Cortex

_RELATIVE, _COLUMNS = "_relative_power", 3


def draw_recording(job: Job, fit: xr.Dataset) -> None:
    if not job.input.parcellation and on_scalp(fit["channel"]):
        plot.sketch_fit(fit).save(job.output.figure)
        return
    figure = plot.draw_fit(fit, new_figure(*plot.FIGURE_SIZE), _drawer(job, fit["channel"]))
    save(figure, job.output.figure, svg=False)


def _drawer(job: Job, channels: xr.DataArray) -> plot.DrawMap:
    if not job.input.parcellation:
        return plot.on_channels(channels)
    cortex = Cortex(read_dataset(job.input.parcellation[0]))
    return lambda axes, values, colours: cortex.draw(
        axes, pd.Series(values, channels.values).reindex(cortex.names).to_numpy(), colours
    )


def draw_group(job: Job) -> None:
    folder, factors = Path(job.output.figures), job.settings["factors"]
    folder.mkdir(parents=True, exist_ok=True)
    places = places_in(
        recordings := [recording_maps(read_dataset(path)) for path in job.input.spectrum]
    )
    design = pd.DataFrame(job.settings["recordings"])[["subject", "session", "task"]]
    units = [shown_density(main_unit(each.coords)).name for each in recordings]
    named = {f"{name} " if name == "unit" else name: cells for name, cells in factors.items()}
    design = design.assign(**named, unit=units)
    is_common = places.stand_for_all and len(set(units)) == 1
    is_like = np.array([not each.unusable for each in recordings]) & ~(places.apart & is_common)
    first = read_dataset(job.input.spectrum[is_like.argmax()])
    bands = measured_bands(first)
    if is_like.any() and not is_like.all():
        recordings = list(compress(recordings, is_like))
        design, places = design[is_like].reset_index(drop=True), places_in(recordings)
    levels = _levels(recordings, places if is_common else None)
    save(mean_spectra_figure(levels, design, list(named)), folder / "spectra.png")
    if is_common and (maps := _mean_maps(recordings, places, design["subject"], bands)):
        save(_maps_figure(maps, _drawer(job, places.channels["channel"])), folder / "maps.png")


def _levels(recordings: list[RecordingMaps], places: Places | None) -> pd.DataFrame:
    """Recordings x frequencies: the mean over places, in dB. NaN in a gap, where lines break."""
    frequencies = [each.frequency for each in recordings]
    spectra = [each.values[WHOLE_MAP][main_channels(each.coords)] for each in recordings]
    if places:
        stacked, shared = stacked_over_frequencies(recordings, places, WHOLE_MAP, True)
        if len(shared):
            spectra = list(stacked[:, main_channels(places.channels)])
            frequencies = [shared] * len(spectra)
    factors = [shown_density(main_unit(each.coords)).factor for each in recordings]
    rows = zip(spectra, frequencies, factors, strict=True)
    levels = pd.DataFrame([pd.Series(10 * np.log10(k * p.mean(axis=0)), f) for p, f, k in rows])
    known = np.sort(levels.columns.to_numpy(float))
    steps = np.diff(known)
    breaks = (known[:-1] + steps / 2)[steps > 1.5 * steps.min(initial=np.inf)]
    return levels.reindex(columns=np.sort([*known, *breaks]))


def _mean_maps(
    recordings: list[RecordingMaps], places: Places, people: pd.Series, bands: dict[str, Band]
) -> dict[str, Array]:
    labels = {"exponent": "Exponent", "knee_hz": "Knee (Hz)"}
    labels |= {name + _RELATIVE: f"% of power in {with_range(name, bands)}" for name in bands}
    means = {
        label: pd.DataFrame(stacked_measure(recordings, places, name)).groupby(people).mean().mean()
        * (100 if name.endswith(_RELATIVE) else 1)
        for name, label in labels.items()
    }
    return {label: each.to_numpy() for label, each in means.items() if each.notna().any()}


def _maps_figure(maps: dict[str, Array], draw: plot.DrawMap) -> Figure:
    count = -(-len(maps) // _COLUMNS)
    figure = new_figure(10, 2.8 * count)
    grid = figure.subplots(count, min(len(maps), _COLUMNS), squeeze=False)
    for axes, (label, values) in zip(grid.flat, maps.items(), strict=False):
        draw(axes, values, colours := plot.colours_for(values))
        figure.colorbar(colours, ax=axes, location="bottom", shrink=0.75, label=label)
    for axes in grid.flat[len(maps) :]:
        axes.remove()
    return figure
