"""Whether artefacts, cleaning or filters differ along what a question tests.

No cleaning is perfect, so what is left of such a difference can pass for an effect.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from eigenrhythm.core.grouping import collected_warnings
from eigenrhythm.pipeline.signals import FILTER_START
from eigenrhythm.stats.ask import answer
from eigenrhythm.stats.estimate import ESTIMATED, NotEstimatedError
from eigenrhythm.stats.formula import Formula, Term, Variable, term_name
from eigenrhythm.stats.rows import strata

UNEQUAL_BURDEN = "the recordings' quality differs"
_LEVEL = 0.05  # for all measures and terms of a question together
_RANK = "`burden`"  # no formula can name it
_UNFILTERED_HZ = 1000.0  # stands for no filter, above every measured edge


@dataclass(frozen=True)
class _Measure:
    words: str
    style: str
    least: float  # a smaller difference does not matter, however sure it is


_MEASURES = {
    "blinks_per_minute": _Measure("blinks a minute", ".0f", 3),
    "muscle_db": _Measure("muscle in dB", ".1f", 1),
    "n_components_removed": _Measure("components removed", ".0f", 1),
    "variance_removed": _Measure("variance removed", ".0%", 0.05),
    "kept": _Measure("data kept", ".0%", 0.05),
    FILTER_START: _Measure("recordings with a low-pass filter", ".0f", 3),
}


def burden_of(quality: pd.DataFrame) -> pd.DataFrame:
    """From quality.tsv, with its rows."""
    # Under preprocess.duration all recordings are as long, whatever each has lost.
    is_cut = np.ptp(quality["good_s"]) < 0.1
    table = quality.assign(kept=np.nan if is_cut else quality["good_s"] / quality["recorded_s"])
    table = table.reindex(columns=list(_MEASURES)).astype(float)
    return table.fillna({FILTER_START: _UNFILTERED_HZ})


def burden_notes(
    formula: Formula, rows: pd.DataFrame, burden: pd.DataFrame, reference: Mapping[str, str]
) -> list[str]:
    """`rows` are a question's recordings, and `burden` has a row for each of them."""
    found = {name: dict(_tests(formula, rows, burden[name], reference)) for name in _MEASURES}
    level, notes = _LEVEL / max(sum(map(len, found.values())), 1), []
    for term in formula.tested:
        differing = (name for name in found if found[name].get(term_name(term), 1) <= level)
        if parts := [t for name in differing if (t := _described(name, term, rows, burden[name]))]:
            notes.append(
                f"{UNEQUAL_BURDEN} with {term_name(term)}, which can pass for an effect: "
                + ", ".join(parts)
            )
    return notes


def _tests(
    formula: Formula, rows: pd.DataFrame, values: pd.Series, reference: Mapping[str, str]
) -> Iterator[tuple[str, float]]:
    """Each tested term's p-value, by the question's own model on the ranks."""
    ranked = rows.assign(**{_RANK: values.rank().to_numpy()}).dropna(subset=[_RANK])
    if ranked[_RANK].nunique() < 2:
        return
    # A difference that is the same in everyone would leave the model no variance.
    ranked[_RANK] += np.random.default_rng(0).uniform(-0.05, 0.05, len(ranked))
    try:
        with collected_warnings():
            effects = answer(replace(formula, outcome=Variable(_RANK)), ranked, reference)[0]
    except NotEstimatedError:
        return
    for row in effects:
        if row["status"] == ESTIMATED and "follows" not in row:
            yield row["term"], row["p_value"]


def _described(name: str, term: Term, rows: pd.DataFrame, values: pd.Series) -> str:
    """Empty if the difference is too small to matter."""
    measure, cells = _MEASURES[name], []
    for variable in term:
        levels = strata(variable, rows)
        cells.append(np.select(list(levels.values()), list(levels), ""))
    grouped = values.groupby(np.array([" and ".join(each) for each in zip(*cells, strict=True)]))
    means = grouped.mean().dropna()
    if means.max() - means.min() < measure.least:
        return ""
    if name == FILTER_START:
        counts = grouped.agg(lambda own: f"{(own < _UNFILTERED_HZ).sum()} of {len(own)}")
        edges = grouped.agg(lambda own: own[own < _UNFILTERED_HZ].median())
        each = (
            f"{counts[cell]} for {cell}"
            + f" from about {edges[cell]:.0f} Hz" * bool(edges[cell] > 0)
            for cell in (means.idxmin(), means.idxmax())
        )
        return f"{measure.words} ({', '.join(each)})"
    each = (f"{means[c]:{measure.style}} for {c}" for c in (means.idxmax(), means.idxmin()))
    return f"{measure.words} ({', '.join(each)})"
