"""From a formula and a table to a design matrix. Columns of text are factors."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from eigenrhythm.core.signal import Array
from eigenrhythm.group.estimate import NotEstimatedError
from eigenrhythm.group.formula import Formula, Term, Variable, term_name

_TRANSFORMS: dict[str, Callable[[Array], Array]] = {
    "log": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "square": np.square,
    "center": lambda values: values - values.mean(axis=0),
    "zscore": lambda values: (values - values.mean(axis=0)) / values.std(axis=0, ddof=1),
    "number": lambda values: values,
}
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Effect:
    """One coefficient, or all of a term that has several."""

    term: Term
    contrast: str  # as "sums - rest"; empty for a number's slope
    columns: list[int]
    spread: float = np.nan  # the product of the SDs of the term's numbers


@dataclass(frozen=True)
class Design:
    matrix: Array  # the intercept comes first
    columns: dict[Term, list[int]]
    effects: list[Effect]
    coded: dict[Variable, Array]  # each one's own columns
    origins: dict[Variable, str]  # the value at which those are zero

    def held(self, term: Term, among: list[Term]) -> str:
        """Where a term interacts, its coefficients hold at one value of the other variables."""
        others = {v: None for other in among if set(other) > set(term) for v in other}
        values = [f"{v} = {self.origins[v]}" for v in others if v not in term]
        return f"at {' and '.join(values)}" if values else ""


def transformed(variable: Variable, values: Array) -> Array:
    values = np.asarray(values, float)
    with np.errstate(all="ignore"):  # callers look for what is not finite
        for name in variable.transforms:
            values = _TRANSFORMS[name](values)
    return values


def is_factor(variable: Variable, table: pd.DataFrame) -> bool:
    is_text = not pd.api.types.is_numeric_dtype(table[variable.column])
    return "factor" in variable.transforms or (is_text and not variable.transforms)


def unusable(variables: list[Variable], table: pd.DataFrame) -> Array:
    """Each row's first reason to be left out, or an empty string."""
    reasons = np.full(len(table), "", object)
    for variable in reversed(variables):
        values = table[variable.column]
        if not is_factor(variable, table):
            # Centring needs the rows that are left, and makes no value unusable.
            own = tuple(name for name in variable.transforms if name not in ("center", "zscore"))
            finite = np.isfinite(transformed(Variable(variable.column, own), values.to_numpy()))
            reasons[~finite] = f"{variable} is not finite"
        reasons[values.isna().to_numpy()] = f"{variable.column} is missing"
    return reasons


def build_design(formula: Formula, table: pd.DataFrame, reference: Mapping[str, str]) -> Design:
    """Each level of a factor is set against its reference, which is otherwise the first."""
    coded, labels, origins = {}, {}, {}
    for variable in formula.predictors:
        values = table[variable.column]
        if is_factor(variable, table):
            names = np.array([level_name(value) for value in values])
            origins[variable], *others = _levels(variable, set(names.tolist()), reference)
            coded[variable] = (names[:, None] == others).astype(float)
            labels[variable] = [f"{level} - {origins[variable]}" for level in others]
        else:
            coded[variable] = transformed(variable, values.to_numpy())[:, None]
            labels[variable], origins[variable] = [""], "0"
            if values.nunique() < 2 or not varies(coded[variable]).all():
                raise NotEstimatedError(f"{variable} is the same in every row")
    matrix, columns, effects = [np.ones(len(table))], {}, []
    for term in formula.terms:
        choices = list(product(*(range(len(labels[each])) for each in term)))
        if len(matrix) + len(choices) >= len(table):
            raise NotEstimatedError(f"{len(table)} row(s) are too few for {term_name(term)}")
        columns[term] = list(range(len(matrix), len(matrix) + len(choices)))
        spread = np.prod([coded[each].std(ddof=1) for each in term if labels[each] == [""]])
        effects += [Effect(term, "any", columns[term])] if len(choices) > 1 else []
        for choice in choices:
            parts = list(zip(term, choice, strict=True))
            contrast = " : ".join(filter(None, (labels[each][level] for each, level in parts)))
            effects.append(Effect(term, contrast, [len(matrix)], float(spread)))
            matrix.append(np.prod([coded[each][:, level] for each, level in parts], axis=0))
    return Design(np.column_stack(matrix), columns, effects, coded, origins)


def level_name(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


def _levels(variable: Variable, present: set[str], reference: Mapping[str, str]) -> list[str]:
    levels = sorted(present, key=natural_order)
    if len(levels) < 2:
        raise NotEstimatedError(f"{variable} is {levels[0]} in every row")
    if (first := reference.get(variable.column, levels[0])) not in levels:
        raise NotEstimatedError(f"no usable row has the reference, {variable.column} = {first}")
    return [first, *(level for level in levels if level != first)]


def natural_order(text: str) -> tuple[list[str | int], str]:
    """Run 2 comes before run 10, and capitals do not matter."""
    parts = re.split(r"(\d+)", text.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], text


def varies(columns: Array) -> Array:
    return np.asarray(np.ptp(columns, axis=0) > _TOLERANCE * np.abs(columns).max(axis=0))


def unit_columns(columns: Array) -> tuple[Array, Array]:
    """With their lengths. Power can be 1e-28 and a year 2011, which no one tolerance suits."""
    lengths = np.linalg.norm(columns, axis=0)
    lengths[lengths == 0] = 1
    return columns / lengths, lengths


def span(columns: Array) -> Array:
    """An orthonormal basis of columns that were of unit length before any means were removed."""
    vectors, values, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(vectors[:, values > _TOLERANCE])
