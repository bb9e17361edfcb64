"""The versions that computed the results, which need not be those that are installed now."""

import json
import platform
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import netCDF4

from eigenrhythm.core.files import PROVENANCE
from eigenrhythm.core.libraries import LIBRARIES, library_versions
from eigenrhythm.core.version import __version__
from eigenrhythm.pipeline.recording import ENTITIES, Recording
from eigenrhythm.pipeline.report.words import listed

_CITATIONS = {"mne": " (Gramfort et al., 2014)", "snakemake": " (Mölder et al., 2021)"}


def result_files(
    output: Path, recordings: list[dict[str, str]], methods: list[str]
) -> Iterator[Path]:
    for each in recordings:
        stem = output / Recording({name: each[name] for name in ENTITIES}, Path()).stem
        for ending in ("clean_signal", *methods):
            yield from stem.parent.glob(f"{stem.name}_*{ending}.nc")
    for method in methods:
        yield from output.glob(f"group/{method}*.nc")


def versions_in(files: Iterable[Path]) -> dict[str, Any]:
    """Of eigenrhythm and of each library, and whether every file recorded its libraries."""
    versions, complete = defaultdict[str, set[str]](set), True
    for attrs in map(_attributes, files):
        libraries = json.loads(attrs.get(PROVENANCE, "{}")).get("libraries", {})
        complete &= bool(libraries)
        for name, version in (libraries | {"eigenrhythm": attrs["eigenrhythm_version"]}).items():
            versions[name].add(version)
    return {"versions": {name: sorted(versions[name]) for name in versions}, "complete": complete}


def software_text(stored: dict[str, Any]) -> tuple[str, bool]:
    """From `versions_in`: the paragraph, and whether it is complete."""
    versions = defaultdict(set, {name: set(each) for name, each in stored["versions"].items()})
    # The last group steps ran beside this one.
    for name, version in (library_versions() | {"eigenrhythm": __version__}).items():
        versions[name].add(version)
    used = [
        f"{label} {' and '.join(sorted(versions[name]))}{_CITATIONS.get(name, '')}"
        for name, label in LIBRARIES.items()
        if name in versions
    ]
    text = (
        f"Analyses were run with eigenrhythm {listed(sorted(versions['eigenrhythm']))} on Python "
        f"{platform.python_version()}, with {listed(used)}."
    )
    return text, stored["complete"]


def _attributes(path: Path) -> dict[str, Any]:
    with netCDF4.Dataset(path) as file:
        return {name: file.getncattr(name) for name in file.ncattrs()}
