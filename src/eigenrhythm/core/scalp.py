"""Channel values on the scalp, or as bars where the channels have no positions."""

import mne
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from eigenrhythm.core.signal import MEG_TYPES, Array
from eigenrhythm.core.style import literal, tidy

_MIN_PLACES = 4
_HEAD_RADIUS = 0.095
_EEG_CENTRE = np.array([0.0, 0.012, 0.04])  # m; the head's origin is between the ears


def draw_channels(
    axes: Axes, values: Array, channels: xr.DataArray, colours: ScalarMappable, max_labels: int = 40
) -> None:
    """`channels` is the channel coordinate, with types and positions. Complex values show phase."""
    types, is_phase = channels["ch_type"].values, np.iscomplexobj(values)
    positions = np.column_stack([channels[axis].values for axis in "xyz"])
    on_scalp = np.isin(types, MEG_TYPES).all() or (types == "eeg").all()
    if not on_scalp or not np.isfinite(positions).all() or len(values) < _MIN_PLACES:
        _draw_bars(axes, np.angle(values) if is_phase else values, channels, colours, max_labels)
        return
    if is_phase and "mag" in types:  # gradiometers at one place have opposite signs
        values, positions = values[types == "mag"], positions[types == "mag"]
    # Neuromag has three sensors at each place.
    places, index = np.unique(positions.round(3), axis=0, return_inverse=True)
    flat = _flatten(places - (_EEG_CENTRE if types[0] == "eeg" else 0))
    # A phase wraps round, so the parts of the complex value are interpolated instead.
    images = [
        mne.viz.plot_topomap(
            np.bincount(index, part) / np.bincount(index),
            flat,
            axes=axes,
            cmap=colours.get_cmap(),
            vlim=colours.get_clim(),
            sphere=_HEAD_RADIUS,
            contours=0,
            sensors=len(places) < 80,
            res=96,
            show=False,
        )[0]
        for part in ((values.imag, values.real) if is_phase else (values,))
    ]
    if is_phase:
        images[1].set_data(np.ma.arctan2(*(image.get_array() for image in images)))
        images[1].set_interpolation_stage("rgba")
        images[0].remove()


def _flatten(places: Array) -> Array:
    """Distance from the centre of the picture is the angle from the top of the head."""
    x, y, z = places.T
    radius = np.arctan2(np.hypot(x, y), z)
    radius *= _HEAD_RADIUS / max(1.05 * radius.max(), np.pi / 2)
    angle = np.arctan2(y, x)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def _draw_bars(
    axes: Axes, values: Array, channels: xr.DataArray, colours: ScalarMappable, max_labels: int
) -> None:
    rows, step = np.arange(len(values)), -(-len(values) // max_labels)
    axes.barh(rows, values, color=colours.to_rgba(values), edgecolor="0.5", linewidth=0.3)
    axes.set_yticks(rows[::step], map(literal, channels.values[::step]))
    axes.tick_params(labelsize=6)
    axes.invert_yaxis()
    tidy(axes)
