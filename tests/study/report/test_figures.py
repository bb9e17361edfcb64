import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.path import Path

from eigenrhythm import GPDecomposition
from eigenrhythm.figures import surface_plot
from eigenrhythm.figures.marks import marks_of
from eigenrhythm.figures.scalp import draw_channels
from eigenrhythm.figures.style import new_figure
from eigenrhythm.methods.gp import plot
from eigenrhythm.methods.sse.workflow.charts import modes_figure
from eigenrhythm.methods.sse.workflow.components import component_figure
from eigenrhythm.stages.inputs.header import channel_positions, signal_from
from eigenrhythm.stages.sources.atlas import builtin_atlas
from eigenrhythm.stages.sources.cortex import Cortex
from tests.helpers import rhythm_in_noise, saved, sensors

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
    (marks,) = marks_of(axes)
    assert np.array(marks.columns["place"])[marks.columns["value"] == 1].tolist() == ["Occipital_L"]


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
    [bars] = figure.axes[0].collections
    assert [bar.vertices[1, 0] for bar in bars.get_paths()] == [1, -2, 3]


def test_participants_are_sorted_by_alpha_frequency_even_without_modes():
    phenotypes = pd.DataFrame({"subject": list("abcb"), "iaf_hz": [11, 8, np.nan, 10]})
    figure = modes_figure(pd.DataFrame(columns=["subject", "frequency_hz", "flag"]), phenotypes)
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == list("bac")


def test_each_pixel_shows_the_last_triangle_that_covers_it(rng):
    triangles = rng.uniform((0, 0), (270, 195), (40, 1, 2)) + rng.normal(0, 25, (40, 3, 2))
    x, y = np.meshgrid(np.arange(270) + 0.5, np.arange(195)[::-1] + 0.5)
    expected = np.full(x.shape, -1)
    for number, corners in enumerate(triangles):
        expected.flat[Path(corners).contains_points(np.c_[x.ravel(), y.ravel()])] = number
    np.testing.assert_array_equal(surface_plot._topmost(triangles), expected)


def test_a_phase_near_pi_is_not_averaged_to_zero(rng):
    info, axes = sensors(rng, "eeg"), new_figure(3, 3).subplots()
    coords = signal_from([np.zeros((info["nchan"], 1))], np.zeros(1), info).channel_coords()
    values = np.exp(1j * rng.choice([-3.0, 3.0], info["nchan"]))
    draw_channels(axes, values, xr.Dataset(coords=coords)["channel"], COLOURS)
    assert np.abs(axes.images[0].get_array()).min() > 2.9
    np.testing.assert_allclose(marks_of(axes)[0].columns["value"], np.angle(values))


def test_an_absent_component_gets_no_map(rng):
    fitted = saved(GPDecomposition().fit(rhythm_in_noise(rng)[:2, :2400], 120))
    fitted["flag"] = ("component", ["", "", "absent", ""])
    coords = {"component": fitted["component"].values, "channel": list("ab")}
    coords |= {"ch_type": ("channel", ["misc"] * 2), "time": [0.0, 1.0]}
    coords |= {axis: ("channel", [np.nan] * 2) for axis in "xyz"}
    variables = {
        "amplitude": (("component", "channel"), [[1, 2], [1, 2], [1e-17, 3e-17], [1, 2]]),
        "trace": (("component", "time"), np.eye(4, 2), {"channel": "a", "units": "V"}),
    }
    figure = plot.draw_fit(fitted, xr.Dataset(variables, coords), new_figure(11, 9))
    drawn = {axes.get_title(): bool(marks_of(axes)) for axes in figure.axes[3:7]}
    assert drawn == {
        "Oscillator": True,
        "Second order": True,
        "First order": False,
        "Residual": True,
    }
