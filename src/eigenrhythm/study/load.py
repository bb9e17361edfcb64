"""Reading back what eigenrhythm stored."""

from importlib import import_module
from typing import Any

from eigenrhythm.core.files import PathLike
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.study.methods import METHODS


def load(path: PathLike) -> Any:
    """Read a ``.nc`` file written by eigenrhythm.

    A saved estimator, or a fit made by the workflow (as ``_sse.nc``), comes back as the fitted
    estimator. Any other file comes back as an ``xarray.Dataset``, with complex values joined again.
    """
    stored = read_dataset(path)
    if (kind := stored.attrs["kind"]) in METHODS:
        return import_module(f"eigenrhythm.{kind}.estimator").restore(stored)
    return stored
