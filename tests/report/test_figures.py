import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from eigenrhythm.core.scalp import draw_channels
from eigenrhythm.core.style import new_figure
from eigenrhythm.preprocess.header import channel_positions, signal_from
from eigenrhythm.report.components import component_figure
from eigenrhythm.report.cortex import Cortex
from eigenrhythm.report.sse_figures import modes_figure
from eigenrhythm.sources.atlas import builtin_atlas
from tests.helpers import sensors

COLOURS = ScalarMappable(Normalize(-1, 1), "bwr")


def test_left_occipital_cortex_is_drawn_at_the_back_of_the_left_hemisphere():
    atlas = builtin_atlas("aal16")
    variables = {"lobe": ("parcel", atlas.lobes), "volume": (list("ijk"), atlas.volume)}
    sides = [[-0.03 if name.endswith("_L") else 0.03, 0, 0] for name in atlas.names]
    variables["centre"] = (("parcel", "axis"), sides)
    parcellation = xr.Dataset(
        variables | {"affine": (list("rc"), atlas.affine)}, {"parcel": atlas.names}
    )
    axes = new_figure(4, 3).subplots()
    Cortex(parcellation).draw(axes, 1.0 * (np.array(atlas.names) == "Occipital_L"), COLOURS)
    image = np.asarray(axes.images[0].get_array())
    red = image[..., 1] < 25
    (left_outer, right_outer), (left_inner, right_inner) = (
        [np.nonzero(view)[1] / view.shape[1] for view in np.hsplit(row, 2)]
        for row in np.vsplit(red, 2)
    )
    assert not len(right_outer) + len(right_inner)
    assert left_outer.mean() > 0.78  # seen from the left, the back of the head is to the right
    assert left_inner.mean() < 0.27


@pytest.mark.parametrize("system", ["eeg", "neuromag"])
def test_back_left_sensors_are_drawn_at_the_bottom_left(rng, system):
    info, axes = sensors(rng, system), new_figure(3, 3).subplots()
    positions = channel_positions(info)
    values = 1.0 * ((positions[:, 0] < -0.02) & (positions[:, 1] < -0.03))
    coords = signal_from([np.zeros((len(values), 1))], np.zeros(1), info).channel_coords()
    draw_channels(axes, values, xr.Dataset(coords=coords)["channel"], COLOURS)
    image = axes.images[0]
    assert image.origin == "lower"
    assert (np.argwhere(image.get_array().filled(0) > 0.8).mean(axis=0) < 38).all()


def test_channels_without_positions_get_bars_with_their_names():
    coords = {"channel": ["$a^", "b$", "c"], "ch_type": ("channel", ["misc"] * 3)}
    coords |= {axis: ("channel", [np.nan] * 3) for axis in "xyz"}
    figure = component_figure(
        xr.DataArray(np.diag([1.0, -2, 3]), coords, ("channel", "other")), None, []
    )
    figure.draw_without_rendering()
    assert [bar.get_width() for bar in figure.axes[0].patches] == [1, -2, 3]


def test_participants_are_sorted_by_alpha_frequency_even_without_modes():
    phenotypes = pd.DataFrame({"subject": list("abcb"), "iaf_hz": [11, 8, np.nan, 10]})
    figure = modes_figure(pd.DataFrame(columns=["subject", "frequency_hz", "flag"]), phenotypes)
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == list("bac")
