"""The frequencies that a question rests on. It uses no recording beyond its filter's edge."""

from collections import ChainMap
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from eigenrhythm.analyses.statistics.workflow import variables
from eigenrhythm.core.band_limits import Band, band_of, covered, cut_at, in_hertz
from eigenrhythm.core.signal import Array
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.methods.oca.workflow import tables as oca
from eigenrhythm.methods.spectrum.workflow import comparable as spectrum
from eigenrhythm.methods.spectrum.workflow.maps import SpectrumMaps
from eigenrhythm.methods.spectrum.workflow.tables import common_rows
from eigenrhythm.methods.sse.workflow import tables as sse
from eigenrhythm.methods.sse.workflow.band_maps import BandMaps, read_maps
from eigenrhythm.pipeline.comparing import bands_top
from eigenrhythm.pipeline.result_tables import Row
from eigenrhythm.pipeline.signals import FILTER_START
from eigenrhythm.stats.estimate import NotEstimatedError

NARROWED = "filters narrow the question"


@dataclass(frozen=True)
class Ranges:
    """Those of the study's tables, which its filters may already have narrowed."""

    asked: dict[str, Band]  # the config's bands
    starts: Array  # of each recording's filter, in the order of the inputs
    fit_range: Band | None = None  # the config's, like the bands
    fit_top: float = np.inf

    @classmethod
    def of(
        cls, settings: dict[str, Any], bands: dict[str, Band], quality: pd.DataFrame
    ) -> "Ranges":
        found = quality.reindex(columns=[FILTER_START, "spectrum_high_hz"]).astype(float)
        fit_top = np.nan_to_num(found["spectrum_high_hz"].max(), nan=np.inf)
        return cls(bands, found[FILTER_START].to_numpy(), settings.get("fit_range"), fit_top)

    def wanted(self, column: str) -> tuple[Band, float] | None:
        """The range that the config gives a result, and where the tables' values of it end."""
        top, ends = bands_top(self.starts, self.asked), np.ravel(list(self.asked.values()))
        span, name = (ends.min(), ends.max()), column.removesuffix("_map")
        band = (
            "alpha"
            if name.startswith(("iaf_", "spectrum_peak_hz"))
            else band_of(column, self.asked)
        )
        if self.fit_range and column == variables.SPECTRUM_MAP:
            span = min(span[0], self.fit_range[0]), max(span[1], self.fit_range[1])
            return span, top if top < ends.max() else max(top, self.fit_top)
        if name.startswith("spectrum_") and name.endswith("_relative_power"):
            return span, top
        if self.fit_range and name.startswith("spectrum_") and (not band or "_periodic_" in name):
            return self.fit_range, self.fit_top
        return (self.asked[band], top) if band else None

    def top_of(self, columns: Iterable[str]) -> float | None:
        """The highest frequency in the tables' values of these."""
        found = filter(None, map(self.wanted, columns))
        return max((min(limits[1], top) for limits, top in found), default=None)

    def notes(self, columns: Iterable[str], top: float) -> list[str]:
        """The range of each band that is named, and what filters have narrowed."""
        notes, bands = [], cut_at(self.asked, min(top, bands_top(self.starts, self.asked)))
        for column in sorted(columns):
            if not (wanted := self.wanted(column)):
                continue
            (low, high), end = wanted[0], min(top, wanted[1])
            if (band := band_of(column, self.asked)) in bands:
                notes.append(f"{band} is {in_hertz(bands[band])}")
            if end < high and (self.starts < high).any():
                notes.append(_narrowed(column, (low, high), end))
        return list(dict.fromkeys(notes))


def _narrowed(column: str, limits: Band, end: float) -> str:
    if not covered(limits, (0, end)):
        raise NotEstimatedError(
            f"{column} needs {in_hertz(limits)}, and many recordings are filtered from {end:.3g} Hz"
        )
    if column.endswith("_coherence_map") and limits[1] > end:
        raise NotEstimatedError(
            f"many recordings are filtered from {end:.3g} Hz, and coherence needs the signals "
            f"again: in bands, let the band of {column} end there"
        )
    return f"{NARROWED} to frequencies up to {end:.3g} Hz, in place of {limits[1]:g} Hz"


@dataclass
class Narrowed:
    """The methods' results again, had the study's range ended at `top`."""

    phenotypes: pd.DataFrame
    maps: list[BandMaps] = field(default_factory=list)
    spectra: list[SpectrumMaps] = field(default_factory=list)


def narrowed(inputs: Any, ranges: Ranges, top: float) -> Narrowed:
    found, parts = Narrowed(pd.DataFrame()), list[list[Row]]()
    band_top = min(top, bands_top(ranges.starts, ranges.asked))
    if paths := getattr(inputs, "sse_fits", []):
        parts.append(sse.common_rows(paths, band_top)[0])
        found.maps = read_maps(paths, band_top)
    if paths := getattr(inputs, "oca_fits", []):
        parts.append(oca.common_rows(paths, ranges.asked, band_top)[0])
    if paths := getattr(inputs, "spectrum_fits", []):
        fits = [spectrum.up_to(read_dataset(path), top) for path in paths]
        parts.append(common_rows(fits)[0])
        found.spectra = list(map(SpectrumMaps.of, fits))
    found.phenotypes = pd.DataFrame(dict(ChainMap(*own)) for own in zip(*parts, strict=True))
    return found
