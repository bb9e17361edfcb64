"""One recording's fit, over its measured spectrum and above the maps of its modes."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from eigenrhythm.core.shown_units import shown_density
from eigenrhythm.core.signal import Array, Signal
from eigenrhythm.core.welch import Windows
from eigenrhythm.figures.pairs import Network, draw_matrix
from eigenrhythm.figures.style import colour_key, literal, new_figure, panel, save, shortened
from eigenrhythm.methods.sse.estimator import SSE
from eigenrhythm.methods.sse.plot import FIGURE_SIZE, draw_fit
from eigenrhythm.methods.sse.results import is_rhythm
from eigenrhythm.methods.sse.workflow.places import Anatomy, links_of

MOST_MAPS = 4
_WINDOW_SECONDS = 2.0
_MAPS_HEIGHT, _NETWORK_HEIGHT = 2.1, 3.6  # inches
_FREQUENCIES_AT_ONCE = 32
_MEASURED, _MODEL = "#56B4E9", "Mean over channels"


def draw_recording(sse: SSE, signal: Signal, parcellation: list[str], path: str) -> None:
    anatomy = Anatomy.read(parcellation if is_rhythm(sse.modes_).any() else [])
    save(recording_figure(sse, signal, anatomy), path, svg=False)


def recording_figure(sse: SSE, signal: Signal | None, anatomy: Anatomy) -> Figure:
    modes = sse.modes_.isel(mode=is_rhythm(sse.modes_))
    width, height = FIGURE_SIZE
    has_modes = bool(modes.sizes["mode"])
    has_network = has_modes and modes.sizes["channel"] > 1
    height += _MAPS_HEIGHT * has_modes + _NETWORK_HEIGHT * has_network
    figure = draw_fit(sse, new_figure(width, height))
    if signal is not None:
        _draw_measured(figure.axes[0], signal)
    if has_modes:
        strongest = np.argsort(-modes["power"].values, kind="stable")[:MOST_MAPS]
        _draw_maps(figure, modes.isel(mode=strongest).sortby("frequency"), anatomy)
    if has_network:
        _draw_network(figure, modal_network(sse), modes["channel"], anatomy)
    return figure


def modal_network(sse: SSE) -> Array:
    """The magnitude of the significant modes' cross-spectrum, averaged over all frequencies."""
    grid, modes = sse.model_["freq"].values, sse._select(is_rhythm(sse.modes_))
    parts = np.array_split(grid, -(-len(grid) // _FREQUENCIES_AT_ONCE))
    return np.abs(sum(modes.cross_spectra(part).sum(axis=0) for part in parts)) / len(grid)


def _draw_measured(axes: Axes, signal: Signal) -> None:
    windows = Windows.of(signal.in_one_unit(), _WINDOW_SECONDS)
    # The first and last bins have no negative twin, and so only half the density.
    frequency, power = windows.frequencies[1:-1], windows.power().mean(axis=0)[1:-1]
    power *= shown_density(signal.unit).factor
    named = [line for line in axes.lines if line.get_linewidth() >= 1]
    lines = axes.plot(frequency, power, color=_MEASURED, lw=3, zorder=2.1, label="Measured")
    for line in named:
        line.set_zorder(2.2)
    labels = ["Model" if (label := each.get_label()) == _MODEL else str(label) for each in named]
    axes.legend(
        [*lines, *named],
        ["Measured", *labels],
        frameon=False,
        fontsize=8,
        ncols=4,
        columnspacing=1,
        handletextpad=0.4,
        loc=(0, 1.02),
    )


def _draw_maps(figure: Figure, modes: xr.Dataset, anatomy: Anatomy) -> None:
    colours, top = ScalarMappable(Normalize(0, 1), "Oranges"), FIGURE_SIZE[1] + 0.4
    rows = zip(modes["frequency"].values, modes["channel_power"].values, strict=True)
    for column, (frequency, power) in enumerate(rows):
        left = 0.5 + 2.1 * column
        axes = anatomy.draw_map(figure, (left, top), power / power.max(), modes["channel"], colours)
        place = shortened(str(modes["channel"].values[power.argmax()]), 19)
        axes.set_title(f"{frequency:.2f} Hz, {literal(place)}", fontsize=9)
    key = panel(figure, left + 2.25, top + 0.1, 0.1, 1.2)
    colour_key(key, colours, "Power / its peak", [0, 1])


def _draw_network(figure: Figure, network: Array, channels: xr.DataArray, anatomy: Anatomy) -> None:
    colours, top = ScalarMappable(Normalize(0, 1), "Oranges"), FIGURE_SIZE[1] + _MAPS_HEIGHT + 0.4
    power, links = network.diagonal(), links_of(network)
    place = anatomy.draw_map(figure, (0.5, top), power / power.max(), channels, colours)
    place.set_title("All significant modes: power", fontsize=9)
    square = panel(figure, 3.7, top, 2.4, 2.4)
    draw_matrix(
        square, Network(links, channels, anatomy.lobes, colours), "Cross-spectrum / its peak"
    )
    square.set_title("All significant modes: network", fontsize=9)
    colour_key(panel(figure, 6.35, top + 0.1, 0.1, 1.2), colours, "Size / its peak", [0, 1])
