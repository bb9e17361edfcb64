"""What all figures share."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FixedFormatter, Locator, LogLocator, MaxNLocator, NullLocator
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from eigenrhythm.core.files import PathLike, atomic, stamp
from eigenrhythm.figures.figure_table import write_numbers
from eigenrhythm.figures.marks import Names, declare
from eigenrhythm.figures.vector import save_svg

DPI = 110
_MAX_PEOPLE_LABELS = 110
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
DIVERGING = "RdBu_r"
PALE = 0.2  # the strength of the colour where a map is not significant
# From the Okabe-Ito palette, which colour-blind readers can tell apart.
RHYTHM, FLAGGED, OTHER = "#D55E00", "#0072B2", "#999999"
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
LOBE_COLOURS = {
    "frontal": "#D55E00",
    "limbic": "#E69F00",
    "temporal": "#CC79A7",
    "parietal": "#009E73",
    "occipital": "#0072B2",
}


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), dpi=DPI, layout="constrained")


def side_by_side(figure: Figure, *widths: float) -> list[SubFigure]:
    grid = figure.add_gridspec(1, len(widths), width_ratios=widths)
    return [figure.add_subfigure(grid[index]) for index in range(len(widths))]


def panel(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Axes at a fixed place, in inches from the top left.

    Automatic layout takes longer than drawing, so the figures made for every recording do without.
    """
    figure.set_layout_engine(None)
    across, down = figure.get_size_inches()
    return figure.add_axes(
        (left / across, 1 - (top + height) / down, width / across, height / down)
    )


def colour_key(axes: Axes, colours: ScalarMappable, label: str, ticks: Sequence[float]) -> None:
    """A colour bar that fills a `panel`."""
    wide = axes.bbox.width > axes.bbox.height
    direction = "horizontal" if wide else "vertical"
    bar = axes.figure.colorbar(colours, cax=axes, orientation=direction, ticks=ticks, label=label)
    bar.ax.tick_params(labelsize=8)
    declare(axes)


def log_axis(axes: Axes, letter: str = "y") -> None:
    """Call it once the limits are set. Matplotlib's own labels and minor ticks are slow to draw."""
    axis = axes.xaxis if letter == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(_log_locator(low, high))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(lambda value, _: power_of_ten(value, low > 1e-4 and high < 1e5))


def log_ticks(low: float, high: float) -> list[tuple[float, str]]:
    """The values and labels that `log_axis` would show."""
    values = (
        each for each in _log_locator(low, high).tick_values(low, high) if low <= each <= high
    )
    return [(each, power_of_ten(each, low > 1e-4 and high < 1e5)) for each in values]


def _log_locator(low: float, high: float) -> Locator:
    if high <= 5 * low:
        return MaxNLocator(5, steps=[1, 2, 5, 10])
    return LogLocator(subs=(1,) if high > 100 * low else (1, 2, 5), numticks=8)


def power_of_ten(value: float, in_full: bool = False) -> str:
    if in_full:
        return f"{value:g}"
    factor, exponent = f"{value:.1e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if float(factor) == 1 else f"{float(factor):g}·{power}"


def tidy(axes: Axes, **labels: str) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.set(**labels)


def literal(text: str) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def shortened(text: str, letters: int) -> str:
    """Names often differ only at one end, so the middle goes."""
    half = (letters - 1) // 2
    return text if len(text) <= letters else f"{text[:half]}…{text[-half:]}"


def label_rows(axis: Axis, names: Sequence[str], most: int, size: float, letters: int = 31) -> None:
    """Names at 0, 1, 2 and so on. Only some may fit, but the figure's numbers have them all."""
    step = max(-(-len(names) // most), 1)
    axis.set_major_locator(Names(names, step))
    shown = [literal(shortened(name, letters)) for name in names[::step]]
    axis.set_major_formatter(FixedFormatter(shown))
    axis.set_tick_params(labelsize=size)


def label_people(axes: Axes, people: list[str]) -> None:
    """One row each, from the bottom up."""
    room = int(
        np.clip(9.5 * (axes.figure.bbox.height / axes.figure.dpi - 1), 10, _MAX_PEOPLE_LABELS)
    )
    label_rows(axes.yaxis, people, room, 8 if len(people) < 0.7 * room else 6)
    axes.set(ylim=(-0.7, len(people) - 0.3), ylabel="Participant")


def numbers_of(path: PathLike) -> Path:
    """Where a figure's numbers are. A table of results may have the figure's own name."""
    return Path(path).with_name(f"{Path(path).stem}_numbers.tsv")


def save_png(image: Image.Image, path: PathLike) -> None:
    notes = PngInfo()
    for name, value in stamp().items():
        notes.add_text(name, str(value))
    with atomic(Path(path)) as partial:  # the usual level takes twice as long, for 5% fewer bytes
        image.save(partial, "png", pnginfo=notes, dpi=(DPI, DPI), compress_level=3)


def save(figure: Figure, path: PathLike, svg: bool = True) -> None:
    """As PNG and, for a journal, as SVG, with its numbers beside them."""
    figure.set_dpi(DPI)
    (canvas := FigureCanvasAgg(figure)).draw()  # unlike savefig, this draws once
    save_png(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"), path)
    n_marks = write_numbers(figure, numbers_of(path))
    if svg:
        save_svg(figure, Path(path).with_suffix(".svg"), n_marks)
