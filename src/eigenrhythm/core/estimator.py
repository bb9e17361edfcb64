"""What the estimators share: a fit that is one Dataset, saved with the settings that made it."""

from typing import Any, ClassVar

import xarray as xr

from eigenrhythm.core.checks import require_writable
from eigenrhythm.core.errors import EigenrhythmError
from eigenrhythm.core.files import PathLike
from eigenrhythm.core.storage import write_dataset


class Estimator:
    _kind: ClassVar[str]  # by which `load` finds the class again
    _fitted: xr.Dataset
    _fitted_settings: dict[str, Any]

    def save(self, path: PathLike, overwrite: bool = True) -> None:
        """Write the fit as a netCDF file that ``eigenrhythm.load`` reads back."""
        fitted = self._fit
        require_writable(path, overwrite)
        write_dataset(path, fitted, self._kind, self._fitted_settings)

    @property
    def _fit(self) -> xr.Dataset:
        self._require_fit()
        return self._fitted

    def _require_fit(self) -> None:
        if not hasattr(self, "_fitted_settings"):
            name = type(self).__name__
            raise EigenrhythmError(f"This {name} has not been fitted. Call fit first.")
