"""Reading back what eigenrhythm stored."""

import xarray as xr

from eigenrhythm.core.files import PathLike
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.sse import estimator


def load(path: PathLike) -> estimator.SSE | xr.Dataset:
    """Read a ``.nc`` file written by eigenrhythm.

    A saved estimator, or a recording's ``_sse.nc``, comes back as the fitted estimator. Any other
    file comes back as an ``xarray.Dataset``, with complex values joined again.
    """
    stored = read_dataset(path)
    return estimator.restore(stored) if stored.attrs["kind"] == estimator.KIND else stored
