"""A design's effects on one outcome: a mixed model if people repeat, and least squares if not."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from eigenrhythm.core.signal import Array
from eigenrhythm.group import mixed
from eigenrhythm.group.design import Design, Effect, span, unit_columns, varies
from eigenrhythm.group.estimate import ESTIMATED, NotEstimatedError
from eigenrhythm.group.formula import term_name

MIXED, LEAST_SQUARES = "mixed", "least squares"
_AVERAGED = "the outcome does not vary within participants, so each one's rows were averaged"
CELL_MEANS = "each person's rows at the same values of the terms were averaged"
_BOUNDARY = "no between-person variance: the estimates are those of least squares"
_SKEWED = "the residuals are skewed: consider a transform such as log"
_ONE_EFFECT = (
    "people have several rows at one value of this term, so the p-value is too small if its effect "
    "differs between people"
)


@dataclass(frozen=True)
class _Model:
    """Fitted to an outcome of unit SD in an orthonormal basis, whatever the data's units."""

    fit: mixed.MixedFit
    uncertainty: mixed.Uncertainty | None  # None for least squares
    to_columns: Array  # from the basis to the design's coefficients
    outcome_sd: float
    residual_df: int
    notes: list[str]
    matrix: Array  # the rows that were fitted
    people: Array


def fit_effects(outcome: Array, design: Design, people: Array) -> list[dict[str, Any]]:
    """A row for each of the design's effects."""
    model, rows = _fit(outcome, design, people), []
    shared = {
        "status": ESTIMATED,
        "model": MIXED if model.uncertainty else LEAST_SQUARES,
        "between_sd": model.outcome_sd * model.fit.between_variance**0.5
        if model.uncertainty
        else np.nan,
        "residual_sd": model.outcome_sd * model.fit.residual_variance**0.5,
    }
    for effect in design.effects:
        notes = [design.held(effect.term, list(design.columns)), *model.notes]
        if _is_replicated(model.matrix, design.columns[effect.term], model.people):
            notes.append(_ONE_EFFECT)
        rows.append(shared | _test(model, effect) | {"note": "; ".join(filter(None, notes))})
    return rows


def _fit(outcome: Array, design: Design, people: Array) -> _Model:
    people, notes = np.unique(people, return_inverse=True)[1], []
    if (count := people.max() + 1) < mixed.MIN_PEOPLE:
        raise NotEstimatedError(f"{count} participant(s), and {mixed.MIN_PEOPLE} are needed")
    if not varies(outcome):
        raise NotEstimatedError("the outcome is the same in every row")
    sd, means = float(outcome.std(ddof=1)), mixed.person_means(outcome, people)[:, 0]
    matrix = design.matrix
    _, first, cells = np.unique(np.column_stack([people, matrix]), True, True, axis=0)
    if count < len(people) and np.std(outcome - means) <= 1e-9 * np.std(outcome):
        first = np.unique(people, return_index=True)[1]
        outcome, matrix = means[first], mixed.person_means(matrix, people)[first]
        people, notes, sd = people[first], [_AVERAGED], float(outcome.std(ddof=1))
    elif count < len(first) < len(people):
        # Repeats of a condition share the person's own effect, so they are not independent.
        outcome, matrix = mixed.person_means(outcome, cells)[first, 0], matrix[first]
        people, notes = people[first], [CELL_MEANS]
    rows, (matrix, lengths) = matrix, unit_columns(matrix)
    for term, columns in design.columns.items():
        if span(matrix[:, : columns[-1] + 1]).shape[1] <= columns[-1]:
            reason = f"{term_name(term)} is determined by the terms before it, or has an empty cell"
            raise NotEstimatedError("; ".join([*notes, reason]))
    basis, triangle = np.linalg.qr(matrix)
    outcome = (outcome - outcome.mean()) / sd
    residuals = outcome - basis @ (basis.T @ outcome)
    if np.std(residuals) < 1e-7:
        raise NotEstimatedError("the terms determine the outcome exactly")
    if abs(np.mean(residuals**3)) / np.std(residuals) ** 3 > max(1, 3 * (6 / len(basis)) ** 0.5):
        notes.append(_SKEWED)
    if repeated := count < len(people):
        _require_two_variances(outcome, basis, people)
    fit, uncertainty = mixed.fit_random_intercept(outcome, basis, people), None
    if fit.between_variance:
        uncertainty = mixed.uncertainty(fit, basis, people)
    elif repeated:
        uncertainty = mixed.boundary_uncertainty(outcome, basis, people)
        notes.append(_BOUNDARY)
    to_columns = np.linalg.inv(triangle) / lengths[:, None]
    df = len(basis) - basis.shape[1]
    return _Model(fit, uncertainty, to_columns, sd, df, notes, rows, people)


def _require_two_variances(outcome: Array, basis: Array, people: Array) -> None:
    count, within = people.max() + 1, span(basis - mixed.person_means(basis, people))
    if count <= basis.shape[1] - within.shape[1]:
        raise NotEstimatedError(f"{count} participants are too few for the terms between people")
    if len(people) - count <= within.shape[1]:
        raise NotEstimatedError(
            "too few participants repeat for the terms within people; keep one recording of each"
        )
    departures = outcome - mixed.person_means(outcome, people)[:, 0]
    if np.std(departures - within @ (within.T @ departures)) < 1e-7:
        raise NotEstimatedError("the terms and the participant determine the outcome exactly")


def _test(model: _Model, effect: Effect) -> dict[str, Any]:
    contrasts, lengths = unit_columns(model.to_columns[effect.columns].T)
    contrasts, k = contrasts.T, len(effect.columns)
    if model.uncertainty:
        cov = contrasts @ model.uncertainty.adjusted @ contrasts.T
        df, factor = model.uncertainty.reference(contrasts)
    else:
        cov = model.fit.residual_variance * contrasts @ contrasts.T
        df, factor = model.residual_df, 1.0
    if not df > 0.999:
        return {"status": str(NotEstimatedError("it has less than one degree of freedom"))}
    values = contrasts @ model.fit.estimates
    f = factor * values @ np.linalg.solve(cov, values) / k
    row = {
        "statistic": f,
        "df_effect": k,
        "df": df,
        "p_value": stats.f.sf(f, k, df),
        "partial_eta_squared": k * f / (k * f + df),
    }
    if k > 1:
        return row
    value, error = lengths[0] * values[0], lengths[0] * np.sqrt(cov[0, 0])
    bounds = value + stats.t.ppf(0.975, df) * error * np.array([0, -1, 1])
    plain = zip(("estimate", "ci_low", "ci_high"), model.outcome_sd * bounds, strict=True)
    names = ("standardized", "standardized_low", "standardized_high")
    return {
        **row,
        **dict(plain),
        **dict(zip(names, effect.spread * bounds, strict=True)),
        "standard_error": model.outcome_sd * error,
        "statistic": value / error,
    }


def _is_replicated(matrix: Array, columns: list[int], people: Array) -> bool:
    """Whether a term varies within people, who have more rows than they have values of it."""
    index = np.unique(people, return_inverse=True)[1]
    cells, counts = np.unique(
        np.column_stack([index, matrix[:, columns]]), axis=0, return_counts=True
    )
    owners = cells[:, 0].astype(int)
    return bool((counts[np.bincount(owners)[owners] > 1] > 1).any())
