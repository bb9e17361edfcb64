"""What the page says and shows of eigenmodes under other settings."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eigenrhythm.core.band_limits import Band, with_range
from eigenrhythm.figures.style import FLAGGED, OTHER, RHYTHM, new_figure, tidy
from eigenrhythm.pipeline.recording import ENTITIES
from eigenrhythm.pipeline.report.words import count
from eigenrhythm.pipeline.rhythms import MAIN

_SIMILARITY = "_network_similarity"
_BAND_STYLES = {
    "delta": ("#CC79A7", "v"),
    "theta": (FLAGGED, "s"),
    "alpha": (RHYTHM, "o"),
    "beta": ("#009E73", "^"),
}


def findings(by_label: pd.DataFrame) -> list[str]:
    findings = []
    if len(shift := by_label["iaf_largest_difference_hz"].dropna()):
        findings.append(
            f"Over {count(len(shift), 'other setting')} of the eigenmode analysis, a recording's "
            f"alpha modes moved by at most {shift.max():.2f} Hz ({shift.idxmax()})."
        )
    if len(share := by_label["share_found_again"].dropna()):
        least = f"With {share.idxmin()}, the fewest of the main modes were found again: "
        every = "Each other setting found all of the main modes again."
        findings.append(f"{least}{share.min():.1%}." if share.min() < 1 else every)
    if len(ratio := by_label["alpha_damping_ratio"].dropna()):
        findings.append(
            f"In the median, alpha damping times were {ratio.min():.2f} to {ratio.max():.2f} times "
            "the main ones."
        )
    if len(r := by_label["alpha_network_similarity"].dropna()):
        findings.append(
            f"The group's mean alpha network correlated with the main one at r = {r.min():.2f} at "
            "worst."
        )
    return findings


def draw(
    recordings: pd.DataFrame, variants: pd.DataFrame, labels: dict[str, str], bands: dict[str, Band]
) -> Figure:
    table = recordings.set_index(["variant", *ENTITIES])
    figure = new_figure(11, 1.9 + 0.3 * len(labels))
    modes, frequency, damping, networks = figure.subplots(1, 4, sharey=True)
    iaf, time = (
        table[name].unstack("variant")[list(labels)]
        for name in ("iaf_power_weighted_hz", "alpha_damping_time_s")
    )
    _strips(modes, table["n_modes"].unstack("variant")[list(labels)], "Significant modes")
    _strips(frequency, iaf.sub(iaf[MAIN], axis=0), "Alpha modes' frequency\nless main (Hz)")
    _strips(damping, time.div(time[MAIN], axis=0), "Alpha damping time\nover main")
    for axes, unchanged in ((frequency, 0), (damping, 1)):
        axes.axvline(unchanged, color=OTHER, linewidth=0.8, zorder=0)
    for band in (name.removesuffix(_SIMILARITY) for name in variants if name.endswith(_SIMILARITY)):
        if (r := variants[band + _SIMILARITY]).notna().any():
            colour, marker = _BAND_STYLES.get(band, (OTHER, "D"))
            style = {"edgecolors": colour, "facecolors": "none", "marker": marker}
            networks.scatter(r, range(len(labels)), label=with_range(band, bands), **style)
    networks.set_xlim(min(0, networks.get_xlim()[0]) if networks.collections else 0, 1.05)
    tidy(networks, xlabel="Mean network\nagainst main (r)")
    modes.set_yticks(range(len(labels)), labels.values(), fontsize=9)
    modes.set(ylim=(len(labels) - 0.5, -0.5), ylabel="Variant")
    modes.set_xlim(-0.5, table["n_modes"].max() + 1)
    modes.locator_params("x", integer=True)
    handles = [*modes.collections, *networks.collections]
    figure.legend(handles=handles, loc="outside upper center", ncols=6, frameon=False, fontsize=9)
    return figure


def _strips(axes: Axes, values: pd.DataFrame, label: str) -> None:
    """`values` are recordings x variants."""
    rows = np.arange(values.shape[1])
    spread = np.linspace(-0.3, 0.3, len(values) + 2)[1:-1, None]
    axes.scatter(values.to_numpy(), rows + spread, s=10, color=OTHER, label="recording")
    axes.scatter(values.median(), rows, s=140, marker="|", color="black", label="median")
    tidy(axes, xlabel=label)
