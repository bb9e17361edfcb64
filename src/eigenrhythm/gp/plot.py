"""The standard picture of one fit."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure, SubFigure
from scipy import fft

from eigenrhythm.core.signal import Array
from eigenrhythm.core.style import literal, tidy
from eigenrhythm.gp.fitted import ABSENT
from eigenrhythm.gp.settings import FIRST_ORDER, OSCILLATOR, RESIDUAL, SECOND_ORDER

Drawer = Callable[[Axes, xr.DataArray, ScalarMappable], None]

_COLOURS = {SECOND_ORDER: "#0072B2", FIRST_ORDER: "#009E73", RESIDUAL: "#999999"}
_OSCILLATOR_COLOURS = ("#D55E00", "#CC79A7", "#E69F00", "#56B4E9")
_SPECTRUM_RANGE = 1e-4


def colour_of(component: str) -> str:
    if component in _COLOURS:
        return _COLOURS[component]
    number = int(component.removeprefix(OSCILLATOR).lstrip("_") or 1)
    return _OSCILLATOR_COLOURS[(number - 1) % len(_OSCILLATOR_COLOURS)]


def label_of(component: str) -> str:
    return component.replace("_", " ").capitalize()


def figure_size(fit: xr.Dataset, summary: xr.Dataset | None) -> tuple[float, float]:
    return 11.0, 3.0 if summary is None else 6.2 + 0.6 * fit.sizes["component"]


def draw_fit(fit: xr.Dataset, summary: xr.Dataset | None, figure: Figure) -> Figure:
    top: Figure | SubFigure = figure
    if summary is not None:
        heights = (2.9, 0.9 + 0.6 * fit.sizes["component"], 2.4)
        top, middle, bottom = figure.subfigures(3, 1, squeeze=False, height_ratios=heights).flat
        _draw_traces(summary["trace"], middle)
        draw_amplitudes(relative(summary["amplitude"]), bottom, draw_map)
    left, right = top.subplots(1, 2)
    _draw_autocovariance(fit, left)
    _draw_spectra(fit, right)
    return figure


def relative(amplitude: xr.DataArray) -> xr.DataArray:
    """Each component's largest is 1, within each sensor type; NaN if it has no amplitude."""
    place = str(amplitude.dims[-1])
    types = amplitude.coords.get("ch_type", xr.zeros_like(amplitude[place], int))
    peaks = sum(
        amplitude.where(types == kind, 0).max(place) * (types == kind) for kind in set(types.values)
    )
    return amplitude / xr.where(peaks > 0, peaks, np.nan)


def draw_amplitudes(shapes: xr.DataArray, figure: Figure | SubFigure, draw: Drawer) -> None:
    colours = ScalarMappable(Normalize(0, 1), "viridis")
    row = figure.subplots(1, len(shapes), squeeze=False)[0]
    for axes, shape in zip(row, shapes, strict=True):
        axes.set_title(label_of(shape["component"].item()), fontsize=9)
        if shape.isnull().all():
            axes.text(0.5, 0.5, "Absent", ha="center", color="0.4")
            axes.set_axis_off()
        else:
            draw(axes, shape, colours)
    figure.colorbar(colours, ax=row, shrink=0.7, label="Relative amplitude")


def draw_map(axes: Axes, values: xr.DataArray, colours: ScalarMappable) -> None:
    if "source" in values.dims:
        from eigenrhythm.core.surface_plot import draw_vertices

        draw_vertices(axes, values.values, values["vertex"].values[: len(values) // 2], colours)
    else:
        from eigenrhythm.core.scalp import draw_channels

        draw_channels(axes, values.values, values["channel"], colours, max_labels=16)


def _draw_autocovariance(fit: xr.Dataset, axes: Axes) -> None:
    variance, shown = fit["measured"][0].item(), fit.isel(lag=slice(fit.sizes["lag"] // 2 + 1))
    axes.axhline(0, color="0.85", linewidth=0.6)
    axes.plot(shown["lag"], shown["measured"] / variance, c="0.7", lw=3, label="Measured")
    axes.plot(shown["lag"], shown["modelled"].sum("component") / variance, "k", lw=1, label="Model")
    axes.legend(frameon=False, fontsize=8)
    axes.set_title(f"Goodness of fit {fit['goodness_of_fit'].item():.2f}", fontsize=9)
    tidy(axes, xlabel="Lag (s)", ylabel="Autocovariance / variance")


def _draw_spectra(fit: xr.Dataset, axes: Axes) -> None:
    sfreq, variance = fit.attrs["sfreq"], fit["measured"][0].item()
    freqs = fft.rfftfreq(fit.sizes["lag"], 1 / sfreq)[1:]
    measured = _density(fit["measured"].values / variance, sfreq)
    modelled = _density(fit["modelled"].values / variance, sfreq)
    axes.loglog(freqs, measured, c="0.7", lw=3)
    for row, density in enumerate(modelled):
        each = fit.isel(component=row)
        name = each["component"].item()
        facts = "absent" if each["flag"] == ABSENT else f"{each['variance_share'].item():.0%}"
        if np.isfinite(each["frequency"]):
            facts += f", {each['frequency'].item():.2f} Hz"
        shown = np.where(density > 0, density, np.nan)
        axes.loglog(freqs, shown, c=colour_of(name), lw=1.2, label=f"{label_of(name)}: {facts}")
    axes.loglog(freqs, modelled.sum(axis=0), "k", lw=1)
    axes.set_ylim(_SPECTRUM_RANGE * measured.max(), 2 * measured.max())
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(frameon=False, fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5))
    tidy(axes, xlabel="Frequency (Hz)", ylabel="Share of variance per Hz")


def _density(autocovariance: Array, sfreq: float) -> Array:
    """The mean periodogram of the epochs, without 0 Hz."""
    n = autocovariance.shape[-1]
    folded = 2 * fft.rfft(autocovariance * (1 - np.arange(n) / n)).real - autocovariance[..., :1]
    return np.asarray(2 * folded[..., 1:] / sfreq)


def _draw_traces(traces: xr.DataArray, figure: SubFigure) -> None:
    rows = figure.subplots(len(traces) + 1, 1, sharex=True, sharey=True)
    exponent = 3 * int(np.log10(float(abs(traces - traces.mean("time")).max()) or 1) // 3)
    centred = (traces - traces.mean("time")) / 10.0**exponent
    lines = {f"Channel {literal(traces.attrs['channel'])}": (centred.sum("component"), "black")}
    for name in traces["component"].values.tolist():
        lines[label_of(name)] = (centred.sel(component=name), colour_of(name))
    for axes, (label, (values, colour)) in zip(rows, lines.items(), strict=True):
        axes.plot(traces["time"], values, color=colour, linewidth=0.8)
        axes.text(1.005, 0.5, label, transform=axes.transAxes, va="center", fontsize=8)
        axes.tick_params(labelsize=7)
        axes.margins(x=0)
        tidy(axes)
    rows[-1].set_xlabel("Time (s)")
    factor = f"1e{exponent} " if exponent else ""
    figure.supylabel(f"Signal ({factor}{traces.attrs['units']})", fontsize=10)
