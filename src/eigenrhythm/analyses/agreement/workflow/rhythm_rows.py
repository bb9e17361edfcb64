"""One recording's matched rhythms as rows of the group table."""

import math
from typing import Any

from eigenrhythm.analyses.agreement import matching
from eigenrhythm.analyses.agreement.matching import Criteria, Rhythm
from eigenrhythm.analyses.agreement.workflow.declared import Declared
from eigenrhythm.core.band_limits import BANDS, Band
from eigenrhythm.core.bands import band_names
from eigenrhythm.pipeline.result_tables import Row
from eigenrhythm.pipeline.rhythms import Oscillation, Oscillations

FOUND, NOT_RUN = "found", "not run"


def rhythm_rows(
    rhythms: list[Rhythm],
    found: dict[str, list[Oscillation]],
    declared: Declared,
    channels: list[str],
    criteria: Criteria,
    ranges: dict[str, Any],
    bands: dict[str, Band] = BANDS,
) -> list[Row]:
    """`ranges` are the frequencies searched by each method that does not search them all."""
    rows = []
    for number, rhythm in enumerate(rhythms, 1):
        spanning = (method for method in rhythm if declared.matched[method].may_span)
        blends = filter(None, (_blend(method, rhythm, rhythms) for method in spanning))
        row = {"rhythm": number, "note": "; ".join(blends)}
        row |= _shared_columns(rhythm, channels, bands)
        for method, own in declared.matched.items():
            row |= _method_columns(method, own, rhythm, found, criteria, ranges)
        rows.append(row | {f"{method}_status": NOT_RUN for method in declared.linked})
    return rows


def _blend(method: str, rhythm: Rhythm, rhythms: list[Rhythm]) -> str:
    """One oscillator fitted to two close rhythms lies between them, and decays too fast."""
    centre, width = rhythm[method].frequency, 1 / (math.pi * rhythm[method].decay_time)
    others = [
        str(number)
        for number, other in enumerate(rhythms, 1)
        if method not in other and abs(matching.frequency_of(other) - centre) <= width
    ]
    if not others:
        return ""
    covers = f"{method.upper()}'s peak also covers rhythm {', '.join(others)}"
    return f"{covers}, so its decay time may be too short"


def _shared_columns(rhythm: Rhythm, channels: list[str], bands: dict[str, Band]) -> Row:
    frequency = matching.frequency_of(rhythm)
    return {
        "frequency_hz": frequency,
        "band": band_names(frequency, bands).item(),
        "peak_channel": channels[matching.map_of(rhythm).argmax()],
        "n_methods": len(rhythm),
        "methods": " ".join(rhythm),
        "map_correlation": matching.least_correlation(rhythm),
    }


def _method_columns(
    method: str,
    declared: Oscillations,
    rhythm: Rhythm,
    found: dict[str, list[Oscillation]],
    criteria: Criteria,
    ranges: dict[str, Any],
) -> Row:
    if method not in found:
        return {f"{method}_status": NOT_RUN}
    if method in rhythm:
        return {
            declared.label_column: rhythm[method].label,
            f"{method}_frequency_hz": rhythm[method].frequency,
            f"{method}_decay_time_s": rhythm[method].decay_time,
            f"{method}_status": FOUND,
        }
    frequency = matching.frequency_of(rhythm)
    if method in ranges and not any(low <= frequency <= high for low, high in ranges[method]):
        reason = f"outside {declared.searched_by}"
    elif not found[method]:
        reason = "its oscillators are absent"
    else:
        reason = matching.why_unmatched(rhythm, found[method], criteria)
    return {f"{method}_status": f"not matched: {reason}"}
