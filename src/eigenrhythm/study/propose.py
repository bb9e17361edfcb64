"""Settings that a study's rank and length support, each with its reason."""

import math
from dataclasses import dataclass

from eigenrhythm.core.mvar import seconds_needed
from eigenrhythm.sources import BUILTIN_ATLASES
from eigenrhythm.sse.model import MIN_SAMPLES_PER_PARAMETER
from eigenrhythm.study.survey import Survey

_SFREQ, _EPOCH = 120.0, 2.0
_ORDERS = (12, 10, 8, 6)
_LEAST_FOR_SOURCES = 30  # signals; fewer do not resolve even the coarsest atlas well
_RANK_MARGIN = 0.9  # cleaning may drop channels that the header does not mark
_KEPT = 0.9  # and some of the time


@dataclass(frozen=True)
class Proposal:
    sfreq: float
    atlas: str | None  # None is space: channels
    order: int
    band: bool
    why_space: str
    why_order: str


def too_short(survey: Survey) -> str:
    """Why no proposal could fit this recording, or an empty string."""
    sfreq = min(_SFREQ, survey.sfreq)
    signals = survey.rank if survey.no_sources else min(survey.rank, _LEAST_FOR_SOURCES)
    needed = seconds_needed(signals, _ORDERS[-1], round(_EPOCH * sfreq), sfreq)
    if survey.usable_seconds(_EPOCH) >= needed:
        return ""
    return f"It lasts {survey.seconds:.3g} s, and even a small model needs {needed:g} s."


def propose(surveys: list[Survey]) -> Proposal:
    sfreq = float(min(_SFREQ, *(math.floor(each.sfreq + 1e-3) for each in surveys)))
    shortest = min(each.usable_seconds(_EPOCH) for each in surveys)

    def supported(signals: int, order: int) -> bool:
        size = (signals, order, round(_EPOCH * sfreq), sfreq)
        return _KEPT * shortest >= seconds_needed(*size, MIN_SAMPLES_PER_PARAMETER)

    rank, atlas = min(each.source_rank() for each in surveys), None
    if obstacle := next((each.no_sources for each in surveys if each.no_sources), ""):
        why_space = obstacle.partition(". ")[0]
    elif rank < _LEAST_FOR_SOURCES:
        why_space = f"The lowest rank is {rank}, too low for a useful source model"
    else:
        fitting = [name for name, size in BUILTIN_ATLASES.items() if size <= _RANK_MARGIN * rank]
        atlas = next((a for a in fitting if supported(BUILTIN_ATLASES[a], _ORDERS[0])), fitting[-1])
        why_space = f"The finest atlas that a rank of {rank} and {shortest:g} s support"
    signals = BUILTIN_ATLASES[atlas] if atlas else max(each.rank for each in surveys)
    order = next((order for order in _ORDERS if supported(signals, order)), _ORDERS[-1])
    enough = "support" if supported(signals, order) else "are too few for any model of"
    why_order = f"{shortest:g} s, the shortest recording, {enough} {signals} signals"
    has_drifts = any(each.types != ["misc"] and "mag" not in each.types for each in surveys)
    return Proposal(sfreq, atlas, order, has_drifts and sfreq >= 80, why_space, why_order)
