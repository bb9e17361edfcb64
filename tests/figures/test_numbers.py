"""What `save` writes beside a figure."""

import gc
import json
import re
import weakref

import numpy as np
import pytest
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from eigenrhythm.figures.marks import colour_label, declare_map, name_recordings
from eigenrhythm.figures.style import label_people, literal, new_figure, save
from eigenrhythm.figures.surface_plot import draw_vertices
from tests.helpers import table


def saved(figure, folder):
    save(figure, folder / "a.png")
    return table(folder / "a_numbers.tsv"), json.loads((folder / "a_numbers.json").read_bytes())


def values(rows, series, *columns):
    return rows[rows["series"] == series][list(columns)].values.tolist()


def test_each_kind_of_artist_gives_what_was_drawn(tmp_path):
    figure = new_figure(8, 3)
    lines, bars, cells = figure.subplots(1, 3)
    lines.plot([1, 2], [-3e-20, 4], label=literal("=$a$"))
    lines.scatter([5], [6], c=[7], label="_dots")
    lines.errorbar([1], [2], yerr=[0.5], fmt="none", label="errors")
    lines.axhline(3, label="level")
    lines.axline((2, 1), slope=3, label="slope")
    lines.axvspan(7, 13, label="band")
    lines.fill_between([0, 1], [2, 3], [4, 5], label="area")
    lines.set(title="Lines", xlabel="Time (s)")
    bars.barh(["u", "v"], [2, -3], left=[1, 0], label="bars")
    image = cells.imshow([[1, 2], [3, 4]], extent=(0, 20, 0, 2), label="image")
    cells.pcolormesh([10, 20], [1, 2], [[5, 6], [7, 8]], label="mesh")
    figure.colorbar(image, label="Power (dB)")
    rows, sidecar = saved(figure, tmp_path)
    assert values(rows, "'=$a$", "x", "y") == [[1, -3e-20], [2, 4]]
    assert values(rows, "slope", "x", "y") == [[2, 1], [3, 4]]
    assert values(rows, "dots", "x", "y", "value") == [[5, 6, 7]]
    assert values(rows, "errors", "x", "y", "y_end") == [[1, 1.5, 2.5]]
    np.testing.assert_equal(values(rows, "level", "x", "y")[0], [np.nan, 3])
    np.testing.assert_equal(values(rows, "band", "x", "x_end", "y"), [[7, 13, np.nan]])
    assert set(map(tuple, values(rows, "area", "x", "y"))) == {(0, 2), (1, 3), (1, 5), (0, 4)}
    assert values(rows, "bars", "y_name", "x", "x_end", "value") == [
        ["u", 1, 3, 2],
        ["v", 0, -3, -3],
    ]
    assert values(rows, "image", "x", "y", "value")[1:3] == [[15, 1.5, 2], [5, 0.5, 3]]
    assert values(rows, "mesh", "x", "y", "value")[1:3] == [[20, 1, 6], [10, 2, 7]]
    assert sidecar["Panels"] == {
        "1": {"title": "Lines", "x": "Time (s)"},
        "2": {},
        "3": {"value": "Power (dB)"},
    }
    assert "format_version" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_marks_name_their_recordings_and_unlabelled_series_what_they_show(tmp_path):
    figure, names = new_figure(8, 3), ["sub-1", "sub-2", "sub-3"]
    points, brain = figure.subplots(1, 2)
    y = [4, np.nan, 6]
    name_recordings(points.errorbar([1, 2, 3], y, yerr=1, fmt="o", label="_errors"), names)
    name_recordings(points.scatter([1, 2, 3], y, label="dots"), names)
    name_recordings(points.bar([1, 2, 3], [7, 8, 9], label="bars"), names)
    name_recordings(points.plot([1, 2], [3, 4]), "sub-9")
    points.axhline(0)
    points.set_ylabel("Power (dB)")
    draw_vertices(brain, np.ones((2, 12)), np.arange(12), colours := ScalarMappable())
    figure.colorbar(colours, ax=brain, label="Exponent")
    rows = saved(figure, tmp_path)[0]
    assert values(rows.dropna(subset="y"), "dots", "y", "recording") == [[4, "sub-1"], [6, "sub-3"]]
    intervals = rows[rows["kind"] == "interval"]
    assert values(intervals, "errors", "y_end", "recording") == [[5, "sub-1"], [7, "sub-3"]]
    assert values(rows, "bars", "recording") == [[name] for name in names]
    assert values(rows, "Power (dB)", "recording") == [["sub-9"]] * 2
    assert {"Reference line", "Exponent"} < set(rows["series"])
    save(figure, tmp_path / "sub-1_run-2_desc-a_b.png", svg=False)
    own = table(tmp_path / "sub-1_run-2_desc-a_b_numbers.tsv")
    assert values(own, "Exponent", "recording")[0] == ["sub-1_run-2"]


def test_everyone_is_named_even_where_labels_are_thinned(tmp_path):
    figure, people = new_figure(4, 2), [f"p{n}" for n in range(40)]
    left, right = figure.subplots(1, 2, sharey=True)
    right.plot(range(40), range(40), "o")
    label_people(left, people)
    assert len(left.get_yticks()) < 20
    assert saved(figure, tmp_path)[0]["y_name"].tolist() == people


def test_a_brain_gives_its_vertices_and_an_svg_whose_text_is_text(tmp_path, rng):
    figure, data = new_figure(3, 2), rng.normal(size=(2, 12))
    draw_vertices(figure.subplots(), data, np.arange(12), ScalarMappable())
    rows = saved(figure, tmp_path)[0].set_index("place")
    assert len(rows) == 24
    assert rows["value"]["right 3"] == pytest.approx(data[1, 3], rel=1e-6)
    assert ">Left</text>" in (tmp_path / "a.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(("inches", "millimetres"), [(4, 88), (12, 180)])
def test_the_svg_fits_a_column_and_stays_legible_and_small(tmp_path, rng, inches, millimetres):
    figure = new_figure(inches, 3)
    axes = figure.subplots()
    axes.plot(*rng.normal(size=(2, 25_000)), ".")
    axes.tick_params(labelsize=6)
    axes.set_title("Small", fontsize=4)
    assert len(saved(figure, tmp_path)[0]) == 25_000
    drawing = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert f'width="{millimetres}mm" height="{millimetres * 3 / inches:.2f}mm"' in drawing
    sizes = [float(each) for each in re.findall(r"font(?:-size)?: ([\d.]+)px", drawing)]
    assert min(sizes) * millimetres / 25.4 / inches == pytest.approx(5, abs=0.01)
    assert len(drawing) < 500_000


def test_a_map_keeps_its_label_while_its_figure_lives_and_does_not_keep_it_alive():
    figure = new_figure(4, 3)
    axes, colours = figure.add_subplot(), ScalarMappable(Normalize(0, 1))
    declare_map(axes, ["Cz"], [1.0], colours)
    figure.colorbar(colours, ax=axes, label="Power")
    del colours
    gc.collect()
    assert colour_label(axes) == "Power"
    alive = weakref.ref(figure)
    del figure, axes
    gc.collect()
    assert alive() is None
