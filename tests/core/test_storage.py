import os

import netCDF4
import numpy as np
import pytest
import xarray as xr

import eigenrhythm
from eigenrhythm.core.errors import FormatError
from eigenrhythm.core.files import atomic
from eigenrhythm.core.storage import read_dataset, write_dataset


@pytest.fixture
def stored(tmp_path):
    data = xr.Dataset({"z": ("i", [1 + 2j, np.nan, 3j], {"units": "s"})})
    write_dataset(tmp_path / "z.nc", data, "example", {"order": 3})
    return tmp_path / "z.nc"


def test_complex_values_are_stored_as_two_real_parts(stored):
    with netCDF4.Dataset(stored) as file:
        assert set(file.variables) == {"z_real", "z_imag"}
        assert (file.format_version, file.settings) == (1, '{"order": 3}')
    loaded = eigenrhythm.load(stored)["z"]
    np.testing.assert_array_equal(loaded, [1 + 2j, np.nan, 3j])
    assert loaded.attrs["units"] == "s"


def test_a_later_format_is_refused(stored):
    with netCDF4.Dataset(stored, "a") as file:
        file.format_version = 99
    with pytest.raises(FormatError, match="Upgrade"):
        eigenrhythm.load(stored)


def test_other_files_are_refused_by_name(stored, tmp_path):
    stored.write_bytes(stored.read_bytes()[:300])
    xr.Dataset({"a": 1}).to_netcdf(tmp_path / "foreign.nc")
    for name, cause in (("z.nc", "not a whole"), ("foreign.nc", "no format"), ("no.nc", "exist")):
        with pytest.raises(FormatError, match=f"{name}.*{cause}"):
            eigenrhythm.load(tmp_path / name)


def test_a_failed_write_keeps_the_old_file(stored):
    before = stored.read_bytes()

    def fail_halfway():
        with atomic(stored) as partial:
            partial.write_text("half")
            raise OSError("disk full")

    with pytest.raises(OSError, match="disk full"):
        fail_halfway()
    assert stored.read_bytes() == before
    assert list(stored.parent.iterdir()) == [stored]


def test_a_file_is_read_as_it_is_now_whatever_became_of_an_earlier_reading(tmp_path):
    path = tmp_path / "a.nc"
    write_dataset(path, xr.Dataset({"x": ("n", [1.0, 2.0], {"units": "s"})}), "test", {})
    first, before = read_dataset(path), path.stat()
    first["x"].values[0], first["x"].attrs["units"], first.attrs["kind"] = 9, "ms", "other"
    again = read_dataset(path)
    assert (again["x"][0], again["x"].attrs["units"], again.attrs["kind"]) == (1, "s", "test")
    write_dataset(path, xr.Dataset({"x": ("n", [3.0, 4.0], {"units": "s"})}), "test", {})
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert read_dataset(path)["x"][0] == 3
