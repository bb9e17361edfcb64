"""The numbers that a figure shows, read from its artists."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary, ref

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryLocator
from matplotlib.cbook import flatten
from matplotlib.cm import ScalarMappable
from matplotlib.collections import Collection, LineCollection, PathCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.image import AxesImage
from matplotlib.lines import AxLine, Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import FixedLocator, ScalarFormatter

Columns = dict[str, Any]  # equally long sequences, by column name


@dataclass(frozen=True)
class Marks:
    series: str
    kind: str
    columns: Columns


class Names(FixedLocator):
    """Ticks at some of 0, 1, 2 and so on, with the names of all of them."""

    def __init__(self, names: Sequence[str], step: int) -> None:
        super().__init__(list(range(0, len(names), step)))
        self.names = list(names)


_DECLARED: WeakKeyDictionary[Axes, list[Marks]] = WeakKeyDictionary()
_RECORDINGS: WeakKeyDictionary[Artist, list[str]] = WeakKeyDictionary()
# Weak in its values too: colours lead to their bar, and so would keep the whole figure alive.
_COLOURS: WeakKeyDictionary[Axes, ref[ScalarMappable]] = WeakKeyDictionary()
_UNSPANNED = {"line": "Reference line", "bar": "Shaded range"}


def name_recordings(drawn: Any, recordings: str | Iterable[str]) -> None:
    """Says which recording each mark is from: one name for all, or one for each.

    `drawn` is what `plot`, `scatter`, `vlines`, `bar` or `errorbar` returned.
    """
    names = [recordings] if isinstance(recordings, str) else list(recordings)
    artists = [drawn] if isinstance(drawn, Artist) else list(flatten(drawn))
    for index, artist in enumerate(filter(None, artists)):
        is_bar = isinstance(artist, Rectangle) and len(names) > 1
        _RECORDINGS[artist] = [names[index]] if is_bar else names


def declare(axes: Axes, *marks: Marks) -> None:
    """For a panel whose artists do not hold its numbers, as a brain's pixels do not."""
    _DECLARED[axes] = list(marks)


def declare_map(
    axes: Axes, places: Any, values: Any, colours: ScalarMappable, pale: Any = None
) -> None:
    """The series is named after the colour bar that these `colours` get, or by what is `pale`."""
    series = {"": slice(None)} if pale is None else {"significant": ~pale, "not significant": pale}
    places, values = np.asarray(places), np.asarray(values)
    parts = {name: {"place": places[own], "value": values[own]} for name, own in series.items()}
    declare(axes, *(Marks(name, "map", columns) for name, columns in parts.items()))
    _COLOURS[axes] = ref(colours)


def colour_label(axes: Axes) -> str:
    """That of the colour bar which explains this panel, if there is one."""
    own: list[Any] = [
        *axes.images,
        *axes.collections,
        _COLOURS[axes]() if axes in _COLOURS else None,
    ]
    bars = [each.colorbar.ax for each in own if each is not None and each.colorbar]
    return next(filter(None, (bar.get_ylabel() or bar.get_xlabel() for bar in bars)), "")


def marks_of(axes: Axes) -> list[Marks]:
    if axes in _DECLARED:
        return _DECLARED[axes]
    if axes.get_label() == "<colorbar>":
        return []
    found = []
    for artist, label, length in _artists(axes):
        kind, columns = _read(artist)
        columns = _in_data_units(artist, axes, columns | length)
        if columns and len(next(iter(columns.values()))):
            names = _names(axes.xaxis, "x", columns) | _names(axes.yaxis, "y", columns)
            is_across = kind in _UNSPANNED and not {"x", "y"} <= set(columns)
            series = plain(label).lstrip("_") or (_UNSPANNED[kind] if is_across else "")
            found.append(Marks(series, kind, columns | names | _recordings(artist, columns)))
    return found


def _recordings(artist: Artist, columns: Columns) -> Columns:
    if artist not in _RECORDINGS:
        return {}
    names, count = _RECORDINGS[artist], len(next(iter(columns.values())))
    if isinstance(artist, LineCollection) and len(names) > count:  # some had no value
        names = [name for name, ends in zip(names, artist.get_segments(), strict=True) if len(ends)]
    if len(names) not in (1, count):
        raise ValueError(f"{len(names)} recordings are named for {count} marks.")
    return {"recording": names * count if len(names) == 1 else names}


def plain(label: str) -> str:
    """A label as it is shown. Matplotlib's own stand for none."""
    return (
        ""
        if re.fullmatch(r"_(child\d+|container\d+|no_?legend_)", label)
        else label.replace(r"\$", "$")
    )


def _artists(axes: Axes) -> Iterator[tuple[Artist, str, Columns]]:
    """Bars and error bars have their label, and bars their length, on a container."""
    labels, lengths = dict[Artist, Any](), dict[Artist, float]()
    for container in axes.containers:
        labels |= dict.fromkeys(container.get_children(), container.get_label())
        if isinstance(container, BarContainer) and container.datavalues is not None:
            lengths |= dict(zip(container, np.ravel(container.datavalues), strict=False))
    for artist in (*axes.lines, *axes.collections, *axes.patches, *axes.images):
        if artist.get_visible():
            own = str(artist.get_label() or "")
            label = own if plain(own) else str(labels.get(artist) or "")
            yield artist, label, {"value": [lengths[artist]]} if artist in lengths else {}


def _read(artist: Artist) -> tuple[str, Columns]:
    match artist:
        case AxLine():  # endless, so two points on it
            first, slope = np.asarray(artist.get_xy1()), artist.get_slope()
            second = artist.get_xy2() if slope is None else first + np.array([1, slope])
            return "line", _xy([first, second])
        case Line2D():
            return "point" if artist.get_linestyle() == "None" else "line", _xy(artist.get_xydata())
        case PathCollection():
            colours = artist.get_array()
            values = {} if colours is None else {"value": _filled(colours)}
            return "point", _xy(artist.get_offsets()) | values
        case LineCollection() if all(len(each) in (0, 2) for each in artist.get_segments()):
            ends = [each for each in artist.get_segments() if len(each)]
            return "interval", _ends(np.reshape(ends, (-1, 4)))
        case Rectangle():
            return "bar", _ends(artist.get_bbox().get_points().reshape(1, 4))
        case QuadMesh():
            corners = np.asarray(artist.get_coordinates())
            return "cell", _cells((corners[:-1, :-1] + corners[1:, 1:]) / 2, artist.get_array())
        case AxesImage():
            return "cell", _cells(_pixel_centres(artist), artist.get_array())
        case Collection() if not np.any(artist.get_offsets()):
            return "outline", _outline(artist.get_paths())
        case Patch():
            return "outline", _outline(
                [artist.get_path().transformed(artist.get_patch_transform())]
            )
    return "", {}


def _filled(values: Any) -> Any:
    return np.ma.filled(np.ma.asarray(values, float), np.nan)


def _xy(points: Any) -> Columns:
    return dict(zip("xy", _filled(points).reshape(-1, 2).T, strict=True))


def _ends(rows: Any) -> Columns:
    return dict(zip(("x", "y", "x_end", "y_end"), rows.T, strict=True))


def _outline(paths: Sequence[Path]) -> Columns:
    corners = [
        np.asarray(each.vertices)[
            slice(None) if each.codes is None else each.codes != Path.CLOSEPOLY
        ]
        for each in paths
    ]
    return _xy(np.vstack(corners)) if corners else {}


def _pixel_centres(image: AxesImage) -> Any:
    (left, right, bottom, top), (rows, columns) = image.get_extent(), image.get_size()
    first, last = (top, bottom) if image.origin == "upper" else (bottom, top)
    x = left + (right - left) * (np.arange(columns) + 0.5) / columns
    y = first + (last - first) * (np.arange(rows) + 0.5) / rows
    return np.stack(np.meshgrid(x, y), axis=-1)


def _cells(centres: Any, values: Any) -> Columns:
    if 2 * np.size(values) != centres.size:  # colours, and not numbers
        return {}
    return _xy(centres) | {"value": _filled(values).ravel()}


def _in_data_units(artist: Artist, axes: Axes, columns: Columns) -> Columns:
    """A line or band right across a panel has numbers along one axis only."""
    transform = artist.get_data_transform() if isinstance(artist, Patch) else artist.get_transform()
    if isinstance(artist, PathCollection):
        transform = artist.get_offset_transform()
    for across, spanned in ((axes.get_xaxis_transform(), "y"), (axes.get_yaxis_transform(), "x")):
        if transform is across:
            return {name: values for name, values in columns.items() if name[0] != spanned}
    return {} if transform is axes.transAxes else columns


def _names(axis: Axis, letter: str, columns: Columns) -> Columns:
    """On an axis of categories, the one that each mark belongs to."""
    locator, formatter = axis.get_major_locator(), axis.get_major_formatter()
    if isinstance(locator, Names):
        ticks, names = np.arange(len(locator.names)), locator.names
    elif isinstance(locator, FixedLocator | StrCategoryLocator):
        ticks = np.asarray(locator())
        named = not isinstance(formatter, ScalarFormatter)
        names = [plain(each) for each in formatter.format_ticks(list(ticks))] if named else []
    else:
        names = []
    if letter not in columns or not names:
        return {}
    middle = (columns[letter] + columns.get(f"{letter}_end", columns[letter])) / 2
    distance = np.abs(middle[:, None] - ticks)
    nearest = zip(distance.argmin(axis=1), distance.min(axis=1) < 0.5, strict=True)
    return {f"{letter}_name": [names[index] if near else "" for index, near in nearest]}
