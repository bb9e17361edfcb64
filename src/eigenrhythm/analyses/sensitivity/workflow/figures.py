"""The figure of the sensitivity analysis."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eigenrhythm.analyses.sensitivity.workflow.plan import MAIN
from eigenrhythm.core.band_limits import Band, with_range
from eigenrhythm.figures.style import FLAGGED, OTHER, RHYTHM, new_figure, save, tidy
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.recording import ENTITIES
from eigenrhythm.pipeline.result_tables import read_table

_SIMILARITY = "_network_similarity"
_BAND_STYLES = {
    "delta": ("#CC79A7", "v"),
    "theta": (FLAGGED, "s"),
    "alpha": (RHYTHM, "o"),
    "beta": ("#009E73", "^"),
}


def draw_sensitivity(job: Job) -> None:
    recordings, variants = read_table(job.input.recordings), read_table(job.input.variants)
    figure = _figure(recordings, variants, job.settings["bands"])
    save(figure, Path(job.output.figures, "variants.png"))


def variant_labels(variants: pd.DataFrame) -> dict[str, str]:
    """The main analysis is the table's first row."""
    labels = {}
    for row in variants.itertuples():
        label = f"order {row.order}, {row.sfreq_hz:g} Hz"
        if row.orthogonalized != variants["orthogonalized"].iloc[0]:
            label += ", orthogonalised" if row.orthogonalized else ", not orthogonalised"
        labels[row.variant] = label + (" (main)" if row.variant == MAIN else "")
    return labels


def _figure(recordings: pd.DataFrame, variants: pd.DataFrame, bands: dict[str, Band]) -> Figure:
    labels, table = variant_labels(variants), recordings.set_index(["variant", *ENTITIES])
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
