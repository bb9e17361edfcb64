"""Channel values on the scalp, or as bars where the channels have no positions."""

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from eigenrhythm.core.signal import Array
from eigenrhythm.preprocess.header import MEG_TYPES
from eigenrhythm.report.style import literal, tidy

_MIN_PLACES = 4
_MAX_LABELS = 40
_HEAD_RADIUS = 0.095


def draw_channels(
    axes: Axes,
    values: Array,
    names: list[str],
    types: Array,
    positions: Array,
    colours: ScalarMappable,
) -> None:
    on_scalp = np.isin(types, MEG_TYPES).all() or (types == "eeg").all()
    if on_scalp and np.isfinite(positions).all():
        # Neuromag has three sensors at each place.
        places, index = np.unique(positions.round(3), axis=0, return_inverse=True)
        if len(places) >= _MIN_PLACES:
            means = np.bincount(index, values) / np.bincount(index)
            _draw_map(
                axes,
                means,
                _flatten(places, centre_height=0.04 if types[0] == "eeg" else 0),
                colours,
            )
            return
    axes.barh(
        np.arange(len(values)),
        values,
        color=colours.to_rgba(values),
        edgecolor="0.5",
        linewidth=0.3,
    )
    step = -(-len(names) // _MAX_LABELS)
    axes.set_yticks(np.arange(len(names))[::step], map(literal, names[::step]), fontsize=6)
    axes.invert_yaxis()
    tidy(axes, xlabel="Loading on power")


def _flatten(places: Array, centre_height: float) -> Array:
    """Distance from the centre of the picture is the angle from the top of the head."""
    x, y, z = (places - [0, 0.3 * centre_height, centre_height]).T
    radius = np.arctan2(np.hypot(x, y), z)
    radius *= _HEAD_RADIUS / max(1.05 * radius.max(), np.pi / 2)
    angle = np.arctan2(y, x)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def _draw_map(axes: Axes, values: Array, flat: Array, colours: ScalarMappable) -> None:
    mne.viz.plot_topomap(
        values,
        flat,
        axes=axes,
        cmap=colours.get_cmap(),
        vlim=colours.get_clim(),
        sphere=_HEAD_RADIUS,
        contours=0,
        res=128,
        show=False,
    )
