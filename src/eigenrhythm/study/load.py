"""Reading back what eigenrhythm stored."""

import xarray as xr

from eigenrhythm.core.files import PathLike
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.oca import estimator as oca
from eigenrhythm.sse import estimator as sse


def load(path: PathLike) -> sse.SSE | oca.OCA | xr.Dataset:
    """Read a ``.nc`` file written by eigenrhythm.

    A saved estimator, or a recording's ``_sse.nc`` or ``_oca.nc``, comes back as the fitted
    estimator. Any other file comes back as an ``xarray.Dataset``, with complex values joined again.
    """
    stored = read_dataset(path)
    for method in (sse, oca):
        if stored.attrs["kind"] == method.KIND:
            return method.restore(stored)
    return stored
