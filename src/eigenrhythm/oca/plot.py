"""The standard picture of one fit."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure, SubFigure

from eigenrhythm.core.scalp import draw_channels
from eigenrhythm.core.signal import Array
from eigenrhythm.core.style import FLAGGED, OTHER, RHYTHM, side_by_side, tidy
from eigenrhythm.oca.settings import BANDS
from eigenrhythm.oca.summaries import members

if TYPE_CHECKING:
    from eigenrhythm.oca.estimator import OCA

FIGURE_SIZE = (11.0, 6.2)
BAND_COLOURS = dict(zip(BANDS, ("#0072B2", "#009E73", "#D55E00", "#CC79A7"), strict=True))
_SHOWN, _ALPHA_SHOWN = 4, 3
_TRACE_SECONDS = 3.0


def draw_fit(oca: "OCA", traces: Array | None, figure: Figure) -> Figure:
    """`traces` are analytic signals, as oscillators x times."""
    overview, details = side_by_side(figure, 1, 2)
    spectra, bounds, posterior = overview.subplots(3, 1, height_ratios=(2, 1.3, 0.6))
    _draw_spectra(oca, spectra)
    _draw_models(oca, bounds, posterior)
    _draw_oscillators(oca, traces, details)
    return figure


def _draw_spectra(oca: "OCA", axes: Axes) -> None:
    summary = oca.band_summary(BANDS | {"all": (0, np.inf)})["psd"]
    for name, colour in {"all": "black", **BAND_COLOURS}.items():
        if summary.sel(band=name).any():
            width = 2.0 if name == "all" else 1.0
            axes.semilogy(summary["freq"], summary.sel(band=name), c=colour, lw=width, label=name)
    if axes.lines:
        axes.legend(frameon=False, fontsize=7, ncols=2)
    unit = summary.attrs["units"].replace("^2", "²")
    tidy(axes, xlabel="Frequency (Hz)", ylabel=f"Power ({unit})")


def _draw_models(oca: "OCA", bounds: Axes, posterior: Axes) -> None:
    counts, bound = oca.models_["n_oscillators"].values, oca.models_["bound"].values
    relative, chosen = bound - bound.max(), counts == oca.n_oscillators_
    bounds.plot(counts, relative, ".-", color=OTHER)
    bounds.plot(counts[chosen], relative[chosen], "o", color=RHYTHM, label="Chosen")
    if (unfinished := ~oca.models_["converged"].values).any():
        bounds.plot(counts[unfinished], relative[unfinished], "x", c=FLAGGED, label="Not converged")
    bounds.legend(frameon=False, fontsize=7, loc="lower right")
    bounds.ticklabel_format(axis="y", scilimits=(-3, 4))
    posterior.sharex(bounds)
    posterior.bar(
        counts, oca.models_["probability"], 0.6 * np.diff(counts, prepend=0).min(), color=OTHER
    )
    posterior.set(xticks=counts[:: -(-len(counts) // 10)], ylim=(0, 1))
    tidy(bounds, ylabel="Bound (nats)")
    tidy(posterior, xlabel="Oscillators, M", ylabel="q(M)")


def _draw_oscillators(oca: "OCA", traces: Array | None, figure: SubFigure) -> None:
    table = oca.oscillators_
    ranked = [*members(table, BANDS["alpha"])[:_ALPHA_SHOWN], *table["oscillator"].values]
    shown = list(dict.fromkeys(ranked))[:_SHOWN]
    ratios = (1, 1) if traces is None else (1, 1, 2.2)
    grid = figure.subplots(len(shown), len(ratios), width_ratios=ratios, squeeze=False)
    magnitude = ScalarMappable(Normalize(0, 1), "viridis")
    phase = ScalarMappable(Normalize(-np.pi, np.pi), "twilight_shifted")
    for row, number in zip(grid, shown, strict=True):
        each = table.isel(oscillator=number)
        draw_channels(row[0], each["magnitude"].values, table["channel"], magnitude, max_labels=8)
        draw_channels(row[1], each["mixing"].values, table["channel"], phase, max_labels=8)
        title = f"{number}: {each['frequency']:.2f} Hz, {each['damping_time']:.2g} s"
        row[0].set_title(title, fontsize=9)
        if traces is not None:
            _draw_trace(row[2], traces[number], table.attrs["sfreq"], table.attrs["unit"])
    if traces is not None:
        grid[-1, 2].set_xlabel("Time (s)", fontsize=8)
    for column, colours, label in ((0, magnitude, "Magnitude"), (1, phase, "Phase (rad)")):
        figure.colorbar(
            colours, ax=grid[:, column], location="bottom", shrink=0.8, pad=0.02, label=label
        )


def _draw_trace(axes: Axes, trace: Array, sfreq: float, unit: str) -> None:
    trace = trace[: round(_TRACE_SECONDS * sfreq)]
    time = np.arange(len(trace)) / sfreq
    axes.plot(time, trace.real, color=FLAGGED, linewidth=0.8)
    axes.plot(time, np.abs(trace), color=RHYTHM, linewidth=0.8)
    axes.tick_params(labelsize=7)
    axes.yaxis.get_offset_text().set_fontsize(7)
    axes.set_ylabel(unit, fontsize=8)
    tidy(axes)
