"""The standard picture of one fit."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from eigenrhythm.core.band_limits import with_range
from eigenrhythm.core.signal import Array
from eigenrhythm.core.spectra import squared_unit
from eigenrhythm.figures.scalp import draw_channels
from eigenrhythm.figures.style import FLAGGED, RHYTHM, colour_key, log_axis, panel, tidy
from eigenrhythm.methods.spectrum.summaries import main_channels, main_unit, maps_of, measured_bands

FIGURE_SIZE = (10.0, 3.4)
SHOWN_MAPS = {"exponent": "Exponent", "alpha_relative_power": "Relative {alpha}"}
DrawMap = Callable[[Axes, Array, ScalarMappable], None]


def draw_fit(fit: xr.Dataset, figure: Figure, draw_map: DrawMap | None = None) -> Figure:
    _draw_spectrum(fit.isel(channel=main_channels(fit)), panel(figure, 0.9, 0.4, 3.7, 2.45))
    maps, draw_map = maps_of(fit), draw_map or on_channels(fit["channel"])
    alpha = with_range("alpha", measured_bands(fit))
    for left, (name, label) in zip((5.4, 7.85), SHOWN_MAPS.items(), strict=True):
        if np.isfinite(values := maps[name].values).any():
            colours = colours_for(values)
            draw_map(panel(figure, left, 0.3, 2.0, 2.2), values, colours)
            ticks = [float(f"{end:.3g}") for end in colours.get_clim()]
            colour_key(
                panel(figure, left + 0.2, 2.8, 1.6, 0.1), colours, label.format(alpha=alpha), ticks
            )
    return figure


def on_channels(channels: xr.DataArray) -> DrawMap:
    return lambda axes, values, colours: draw_channels(axes, values, channels, colours, 20)


def colours_for(values: Array) -> ScalarMappable:
    low, high = (float(f"{pick(values):.3g}") for pick in (np.nanmin, np.nanmax))
    spare = 0.0 if high > low else 0.1 * abs(high) or 1.0
    return ScalarMappable(Normalize(low - spare, high + spare), "viridis")


def density_unit(unit: str) -> str:
    return f"{squared_unit(unit)}/Hz".replace("^2", "²")


def _draw_spectrum(fit: xr.Dataset, axes: Axes) -> None:
    """Geometric means, in which the channels' backgrounds keep their shape."""
    frequency, compared = fit["frequency"].values, fit["compared"].values
    shown = (frequency > 0) & (frequency <= 1.5 * frequency[compared].max(initial=frequency[8]))
    curves = fit[["power", "aperiodic", "model"]].isel(frequency=shown)
    with np.errstate(divide="ignore"):
        means, frequency = curves.map(np.log).mean("channel").map(np.exp), frequency[shown]
    low, high = curves["power"].values.min(axis=0), curves["power"].values.max(axis=0)
    axes.set_yscale("log")
    axes.fill_between(frequency, low, high, color="0.9", linewidth=0, label="range")
    axes.plot(frequency, means["power"], color="black", linewidth=1.2, label="measured")
    if means["model"].notnull().any():
        axes.plot(frequency, means["model"], color=RHYTHM, linewidth=1, label="fit")
        axes.plot(
            frequency, means["aperiodic"], "--", color=FLAGGED, linewidth=1, label="background"
        )
    if np.isfinite(peak := fit["overall_peak_hz"].item()):
        axes.axvline(peak, color="0.4", linewidth=0.8, linestyle=":", label=f"{peak:.2f} Hz")
    if compared.any():  # what a filter has emptied would flatten the rest
        axes.set_ylim(max(low.min(), low[compared[shown]].min() / 100), 1.5 * high.max())
    axes.set_xlim(0, frequency[-1])
    log_axis(axes)
    tidy(axes, xlabel="Frequency (Hz)", ylabel=f"Power ({density_unit(main_unit(fit))})")
    axes.legend(
        frameon=False,
        fontsize=8,
        ncols=5,
        columnspacing=0.6,
        handlelength=1.3,
        handletextpad=0.3,
        loc=(-0.1, 1.02),
    )
