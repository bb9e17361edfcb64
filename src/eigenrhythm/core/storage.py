"""Arrays on disk: netCDF4 that R and MATLAB can open, so complex values are stored in two parts."""

import hashlib
import json
import os
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from eigenrhythm.core.errors import FormatError
from eigenrhythm.core.files import PathLike, atomic, require_known_format, shareable, stamp

_SMALL_BYTES, _MOST_REMEMBERED = 400_000, 600


def write_dataset(path: PathLike, data: xr.Dataset, kind: str, settings: dict[str, Any]) -> None:
    stored = data.drop_encoding()
    for name, variable in data.data_vars.items():
        if np.iscomplexobj(variable):
            parts = {f"{name}_real": variable.real, f"{name}_imag": variable.imag}
            stored = stored.drop_vars([name]).assign(parts)
    stored = stored.assign_attrs(stamp(), kind=kind, settings=json.dumps(shareable(settings)))
    with atomic(path) as partial:
        try:
            stored.to_netcdf(partial, engine="netcdf4")
        except RuntimeError as error:  # which is how netCDF reports a full disk
            raise OSError(f"{path} could not be written ({error})") from error


def read_dataset(path: PathLike) -> xr.Dataset:
    """Loads the whole file and closes it: open handles and shared file systems do not mix."""
    try:
        if os.path.getsize(path) > _SMALL_BYTES:
            return _decoded(path)
        checksum = hashlib.sha256(Path(path).read_bytes()).digest()
        return _remembered(str(path), checksum).copy(deep=True)
    except FileNotFoundError:
        raise FormatError(f"{path} does not exist. Check the path.") from None
    except (OSError, RuntimeError) as error:
        raise FormatError(
            f"{path} is not a whole netCDF file ({error}). Give a .nc file that eigenrhythm wrote; "
            "if this is one, delete it and run the study again."
        ) from None


@lru_cache(maxsize=_MOST_REMEMBERED)
def _remembered(path: str, checksum: bytes) -> xr.Dataset:
    """Decoding takes 10 to 20 ms however small the file, and group steps read the same ones."""
    return _decoded(path)


def _decoded(path: PathLike) -> xr.Dataset:
    data = xr.load_dataset(path, engine="netcdf4", decode_times=False, decode_timedelta=False)
    require_known_format(path, data.attrs)
    joined = {}
    for name in [str(name)[:-5] for name in data.data_vars if str(name).endswith("_imag")]:
        real, imag = data.variables[f"{name}_real"], data.variables[f"{name}_imag"]
        data = data.drop_vars([f"{name}_real", f"{name}_imag"])
        joined[name] = real.copy(data=real.values + 1j * imag.values)
    return data.assign(joined) if joined else data


def settings_of(data: xr.Dataset) -> dict[str, Any]:
    return dict(json.loads(data.attrs["settings"]))
