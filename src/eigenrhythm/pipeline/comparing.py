"""What the tables do about recordings that lack some of the study's channels or frequencies."""

from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from eigenrhythm.core.band_limits import band_of, cut_at, with_range
from eigenrhythm.core.common_range import common_top, reaches
from eigenrhythm.core.places import MAX_FILLED, Places
from eigenrhythm.pipeline.report.words import listed, some
from eigenrhythm.pipeline.result_tables import Row
from eigenrhythm.pipeline.signals import FILTER_START

Bands = Mapping[str, Sequence[float]]


def places_cautions(places: Places, names: Sequence[str]) -> list[str]:
    """In the same words from every method, so that the report says each once."""
    if places.are_own:
        return []
    if not places.stand_for_all:
        return [
            "The recordings have few channels in common, so each measure is a mean over a "
            "recording's own channels. Differences in it may come from where those lie."
        ]
    return [
        f"{name} lacks {some(compress(places.names, lacking), 8)}, which is more than the "
        f"{MAX_FILLED:.0%} of the study's channels that can be filled in. Its means over "
        "channels are left empty, and it is left out of group maps."
        for name, lacking in zip(names, places.unknown, strict=True)
        if lacking.any()
    ]


def starts_of(quality: Sequence[Row]) -> list[float]:
    return [row.get(FILTER_START, np.nan) for row in quality]


def bands_top(starts: ArrayLike, bands: Bands) -> float:
    """Where the study's bands end: lower than the config has it if many recordings are filtered."""
    return common_top(starts, max(high for _, high in bands.values()))


def within_edge(row: Row, start: float, bands: Bands, top: float) -> Row:
    """Without the measures of the bands that its filter has bent, or that `top` leaves no room."""
    held = [name for name, (_, high) in cut_at(bands, top).items() if reaches(start, high)]
    lost = [name for name in row if band_of(name, bands) not in (None, *held)]
    return row | dict.fromkeys(lost, np.nan)


def edge_cautions(names: Sequence[str], starts: Sequence[float], bands: Bands) -> list[str]:
    top = bands_top(starts, bands)
    cut, found = cut_at(bands, top), []
    if changed := [name for name in bands if cut.get(name) != tuple(bands[name])]:
        wanted = max(high for _, high in bands.values())
        kept = [with_range(name, cut) if name in cut else f"no {name}" for name in changed]
        found.append(
            f"Low-pass filters start below {wanted:g} Hz in "
            f"{some(compress(names, np.less(starts, wanted)))}. So that all recordings compare, "
            f"phenotypes.tsv has {listed(kept)} for each of them."
        )
    if cut and (short := ~reaches(starts, max(high for _, high in cut.values()))).any():
        edges = (f"{name} ({start:.3g} Hz)" for name, start in zip(names, starts, strict=True))
        found.append(
            f"A low-pass filter starts within or below a band in {some(compress(edges, short))}. "
            "The measures of such a band are left empty there."
        )
    return found
