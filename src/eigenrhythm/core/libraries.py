"""The libraries on which results depend."""

from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version

# By distribution, with the name to print.
LIBRARIES = {
    "mne": "MNE-Python",
    "mne-icalabel": "MNE-ICALabel",
    "python-picard": "Picard",
    "numpy": "NumPy",
    "scipy": "SciPy",
    "numba": "Numba",
    "scikit-learn": "scikit-learn",
    "statsmodels": "statsmodels",
    "nilearn": "Nilearn",
    "snakemake": "Snakemake",
}


@cache
def library_versions() -> dict[str, str]:
    """Of those installed. None is imported."""
    found = {}
    for name in LIBRARIES:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found
