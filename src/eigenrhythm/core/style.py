"""What all figures share."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from eigenrhythm.core.files import PathLike, atomic, stamp

_MAX_PEOPLE_LABELS = 60
DIVERGING = "RdBu_r"
# From the Okabe-Ito palette, which colour-blind readers can tell apart.
RHYTHM, FLAGGED, OTHER = "#D55E00", "#0072B2", "#999999"
LOBE_COLOURS = {
    "frontal": "#D55E00",
    "limbic": "#E69F00",
    "temporal": "#CC79A7",
    "parietal": "#009E73",
    "occipital": "#0072B2",
}


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def side_by_side(figure: Figure, *widths: float) -> list[SubFigure]:
    grid = figure.add_gridspec(1, len(widths), width_ratios=widths)
    return [figure.add_subfigure(grid[index]) for index in range(len(widths))]


def tidy(axes: Axes, **labels: str) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.set(**labels)


def literal(text: str) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


def label_people(axes: Axes, people: list[str]) -> None:
    """One row each, from the bottom up."""
    step = -(-len(people) // _MAX_PEOPLE_LABELS)
    axes.set_yticks(range(len(people))[::step], map(literal, people[::step]), fontsize=8)
    axes.set(ylim=(-0.7, len(people) - 0.3), ylabel="Participant")


def save(figure: Figure, path: PathLike) -> None:
    with atomic(Path(path)) as partial:
        figure.savefig(partial, dpi=110, metadata={k: str(v) for k, v in stamp().items()})
