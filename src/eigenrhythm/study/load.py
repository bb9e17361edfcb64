"""Reading back what eigenrhythm stored."""

from typing import Any

from eigenrhythm.core.files import PathLike
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.study.parts import named


def load(path: PathLike) -> Any:
    """Read a ``.nc`` file written by eigenrhythm.

    A saved estimator, or a fit made by the workflow, comes back as the fitted
    estimator. Any other file comes back as an ``xarray.Dataset``, with complex values joined again.
    """
    stored = read_dataset(path)
    for part in named([stored.attrs["kind"]]):
        if part.restore:
            return part.restore.load()(stored)
    return stored
