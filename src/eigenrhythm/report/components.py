"""One principal component: its map, its matrix and its strongest connections."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from eigenrhythm.core.runs import true_runs
from eigenrhythm.core.scalp import draw_channels
from eigenrhythm.core.signal import Array
from eigenrhythm.core.style import DIVERGING, LOBE_COLOURS, literal, new_figure, side_by_side
from eigenrhythm.report.cortex import Cortex

_SHOWN_SHARE, _MAX_SHOWN = 0.15, 120  # of the connections, in the circle
_MAX_LABELS, _MAX_LETTERS = 80, 28


def component_figure(loading: xr.DataArray, cortex: Cortex | None, lobes: list[str]) -> Figure:
    matrix, names = loading.values, loading["channel"].values.tolist()
    positions = np.column_stack([loading[axis].values for axis in "xyz"])
    limit = np.abs(matrix).max()
    colours = ScalarMappable(Normalize(-limit, limit), DIVERGING)
    figure = new_figure(12, 4.2)
    panels = side_by_side(figure, 0.85, 1.15, 1.05)
    place, square, circle = (panel.subplots() for panel in panels)
    if cortex:
        cortex.draw(place, matrix.diagonal(), colours)
    else:
        draw_channels(place, matrix.diagonal(), loading["channel"], colours)
    known = lobes if any(lobes) else None
    _draw_matrix(square, matrix, names, known, colours)
    _draw_circle(circle, matrix, names, known, _ring_order(positions, known), colours)
    panels[1].colorbar(colours, ax=square, shrink=0.6, label="Loading")
    return figure


def _draw_matrix(
    axes: Axes, matrix: Array, names: list[str], lobes: list[str] | None, colours: ScalarMappable
) -> None:
    axes.imshow(colours.to_rgba(matrix), interpolation="nearest")
    if lobes:
        runs = [(run, lobe) for lobe in LOBE_COLOURS for run in true_runs(np.array(lobes) == lobe)]
        ticks = [(start + stop - 1) / 2 for (start, stop), _ in runs]
        labels = [f"{names[start][-1]} {lobe}" for (start, _), lobe in runs]
    else:
        ticks = list(range(0, len(names), -(-len(names) // 24)))
        labels = [literal(names[tick][-_MAX_LETTERS:]) for tick in ticks]
    axes.set_xticks(ticks, labels, rotation=90, fontsize=7)
    axes.set_yticks(ticks, labels, fontsize=7)


def _ring_order(positions: Array, lobes: list[str] | None) -> Array:
    """Anticlockwise from the top: down the left side from the front, then up the right."""
    if lobes:
        left, right = np.array_split(np.arange(len(lobes)), 2)
        return np.concatenate([left, right[::-1]])
    if not np.isfinite(positions).all():
        return np.arange(len(positions))
    x, y, _ = (positions - positions.mean(axis=0)).T
    return np.argsort(np.arctan2(-x, y) % (2 * np.pi), kind="stable")


def _draw_circle(
    axes: Axes,
    matrix: Array,
    names: list[str],
    lobes: list[str] | None,
    order: Array,
    colours: ScalarMappable,
) -> None:
    angles = np.pi / 2 + 2 * np.pi * (np.argsort(order) + 0.5) / len(names)
    nodes = np.column_stack([np.cos(angles), np.sin(angles)])
    rows, columns = np.triu_indices(len(names), 1)
    count = int(np.clip(round(_SHOWN_SHARE * len(rows)), 1, _MAX_SHOWN))
    for edge in np.argsort(np.abs(matrix[rows, columns]))[-count:]:
        i, j = rows[edge], columns[edge]
        curve = Path(
            [nodes[i], (nodes[i] + nodes[j]) / 6, nodes[j]], [Path.MOVETO, Path.CURVE3, Path.CURVE3]
        )
        colour = colours.to_rgba(matrix[i, j])
        axes.add_patch(PathPatch(curve, fill=False, edgecolor=colour, linewidth=1.3))
    fill = [LOBE_COLOURS[lobe] for lobe in lobes] if lobes else "0.3"
    axes.scatter(nodes[:, 0], nodes[:, 1], s=14, c=fill, zorder=3)
    labels = [name[:-2] if lobes else name[-_MAX_LETTERS:] for name in names]
    letters = max(map(len, labels))
    size = min(5 if len(names) > 40 else 8, 110 / letters)
    for index in order[:: -(-len(names) // _MAX_LABELS)]:
        left = nodes[index, 0] < 0
        axes.text(
            1.07 * nodes[index, 0],
            1.07 * nodes[index, 1],
            literal(labels[index]),
            rotation=np.degrees(angles[index]) + 180 * left,
            rotation_mode="anchor",
            ha="right" if left else "left",
            va="center",
            fontsize=size,
            in_layout=False,
        )
    if lobes:
        keys = [
            Patch(color=colour, label=lobe)
            for lobe, colour in LOBE_COLOURS.items()
            if lobe in lobes
        ]
        axes.legend(
            handles=keys, fontsize=6, frameon=False, loc="lower right", handlelength=1, borderpad=0
        )
    reach = 1.1 / (1 - size * letters / 270)  # leaves room for the longest label
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set_axis_off()
