"""Linear models with a random intercept per participant, fitted by REML."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, stats

from eigenrhythm.core.signal import Array
from eigenrhythm.group.estimate import ESTIMATED, NotEstimatedError

MIN_PEOPLE = 3
SLOPES = ("overall", "within", "between")
_LOG_RATIOS = np.linspace(-12, 16, 29)  # of between-person to residual variance
_MAX_WEIGHT = 4  # of one person's rows over another's, which bounds a negative ratio


@dataclass(frozen=True)
class MixedFit:
    estimates: Array
    errors: Array
    between_variance: float
    residual_variance: float


@dataclass(frozen=True)
class Uncertainty:
    """Of the coefficients, when the residual and the between-person variance are estimates."""

    cov: Array  # as if they were known
    adjusted: Array
    gradients: Array  # of `cov` by each variance
    doubt: Array  # the covariance of the two variances

    def reference(self, contrasts: Array) -> tuple[float, float]:
        """Kenward and Roger's denominator degrees of freedom, and their factor for F."""
        k = len(contrasts)
        parts = np.linalg.solve(
            contrasts @ self.cov @ contrasts.T, contrasts @ self.gradients @ contrasts.T
        )
        traces = np.einsum("iaa->i", parts)
        a1, a2 = traces @ self.doubt @ traces, np.einsum("ij,iab,jba", self.doubt, parts, parts)
        # Their formula matches F's variance, which exists only above 4 degrees of freedom.
        if k == 1 or 2 * k / a2 < 4.01:
            return float(2 * k / a2), 1.0
        b, g = (a1 + 6 * a2) / (2 * k), ((k + 1) * a1 - (k + 4) * a2) / ((k + 2) * a2)
        c1, c2, c3 = b * np.array([g, k - g, k + 2 - g]) / (3 * k + 2 * (1 - g))
        mean, variance = 1 / (1 - a2 / k), 2 / k * (1 + c1) / ((1 - c2) ** 2 * (1 - c3))
        if (excess := k * variance / (2 * mean**2) - 1) <= 0:
            return float(2 * k / a2), 1.0
        df = 4 + (k + 2) / excess
        return float(df), float(df / (mean * (df - 2)))


def fit_random_intercept(outcome: Array, design: Array, people: Array) -> MixedFit:
    """Maximises the REML likelihood over its one free parameter, the variance ratio.

    General optimisers often fail or stop short when that ratio is near zero; a search along a
    line cannot. At zero, the answer is that of ordinary least squares.
    """
    repeated = len(set(people)) < len(people)
    ratio = _best_ratio(_reml_cost(outcome, design, people)) if repeated else 0.0
    return _fit_at(ratio, outcome, design, people)


def _fit_at(ratio: float, outcome: Array, design: Array, people: Array) -> MixedFit:
    _, index, counts = np.unique(people, return_inverse=True, return_counts=True)
    # Taking this share of each person's mean from their rows makes the errors independent.
    share = (1 - (1 + counts * ratio) ** -0.5)[index, None]
    columns = np.column_stack([outcome, design])
    whitened = columns - share * person_means(columns, people)
    inverse = np.linalg.pinv(whitened[:, 1:])
    estimates = inverse @ whitened[:, 0]
    residuals = whitened[:, 0] - whitened[:, 1:] @ estimates
    scale = float(residuals @ residuals) / (len(design) - design.shape[1])
    return MixedFit(estimates, np.sqrt(scale * (inverse**2).sum(axis=1)), ratio * scale, scale)


def kenward_roger(fit: MixedFit, design: Array, people: Array, column: int) -> tuple[float, float]:
    """A coefficient's standard error and degrees of freedom, when the variances are estimates."""
    found = uncertainty(fit, design, people)
    df, _ = found.reference(np.eye(design.shape[1])[[column]])
    return float(np.sqrt(found.adjusted[column, column])), df


def uncertainty(fit: MixedFit, design: Array, people: Array) -> Uncertainty:
    """As rows of person means and of departures from them, the errors are independent. `slopes` are
    the derivatives of each row's log variance by the residual and the between-person variance.
    """
    _, first, counts = np.unique(people, return_index=True, return_counts=True)
    means, n = person_means(design, people), len(design)
    loads = np.array([np.ones(len(counts) + n), np.append(counts, np.zeros(n))])
    variance = [fit.residual_variance, fit.between_variance] @ loads
    rows = np.vstack([np.sqrt(counts)[:, None] * means[first], design - means])
    rows, slopes = rows / np.sqrt(variance)[:, None], loads / variance
    freedom = np.append(np.ones(len(counts)), np.full(n, 1 - len(counts) / n))
    cov = np.linalg.inv(rows.T @ rows)
    p = np.einsum("ir,ra,rb->iab", slopes, rows, rows) @ cov
    q = np.einsum("ir,jr,ra,rb->ijab", slopes, slopes, rows, rows) @ cov
    pp = p[:, None] @ p
    doubt = 2 * np.linalg.inv((slopes * freedom) @ slopes.T + np.einsum("ijaa->ij", pp - 2 * q))
    adjusted = cov + 2 * cov @ np.einsum("ij,ijab->ab", doubt, q - pp)
    return Uncertainty(cov, adjusted, cov @ p, doubt)


def boundary_uncertainty(outcome: Array, design: Array, people: Array) -> Uncertainty:
    """That of least squares, for a fit whose between-person variance is zero.

    Such a fit wants a negative covariance within people. Rounding that up to zero inflates the
    errors between people only when they are small, and so makes tests conservative. Here it is
    kept, and a balanced design gets the exact tests of the analysis of variance.
    """
    _, first, counts = np.unique(people, return_index=True, return_counts=True)
    least = -(1 - 1e-6) * (_MAX_WEIGHT - 1) / (_MAX_WEIGHT * counts.max() - counts.min())
    ratio = _minimum(_reml_cost(outcome, design, people), least, 0.0)
    fit, bread = _fit_at(ratio, outcome, design, people), np.linalg.inv(design.T @ design)
    sums = counts[:, None] * person_means(design, people)[first] @ bread
    gradients = np.array([bread, sums.T @ sums])
    cov = fit.residual_variance * gradients[0] + fit.between_variance * gradients[1]
    return Uncertainty(cov, cov, gradients, uncertainty(fit, design, people).doubt)


def person_means(columns: Array, people: Array) -> Array:
    _, index, counts = np.unique(people, return_inverse=True, return_counts=True)
    columns = np.reshape(columns, (len(index), -1))
    sums = np.zeros((len(counts), columns.shape[1]))
    np.add.at(sums, index, columns)
    return np.asarray(sums / counts[:, None])[index]


def _reml_cost(outcome: Array, design: Array, people: Array) -> Callable[[float], float]:
    """Minus twice the log likelihood, less a constant, as a function of the variance ratio."""
    _, first, counts = np.unique(people, return_index=True, return_counts=True)
    columns = np.linalg.qr(np.column_stack([design, outcome]))[0]  # changes only the constant
    means = person_means(columns, people)
    within, means = np.linalg.qr(columns - means, mode="r"), means[first]
    powers = np.append(np.ones(design.shape[1]), len(design) - design.shape[1])

    def cost(ratio: float) -> float:
        between = means * np.sqrt(counts / (1 + counts * ratio))[:, None]
        pivots = np.diagonal(np.linalg.qr(np.vstack([within, between]), mode="r"))
        return float(np.log1p(counts * ratio).sum() + powers @ np.log(pivots**2))

    return cost


def _best_ratio(cost: Callable[[float], float]) -> float:
    best = int(np.nanargmin([cost(ratio) for ratio in np.exp(_LOG_RATIOS)]))
    if best == 0:
        return 0.0
    middle = _LOG_RATIOS[best]
    return float(np.exp(_minimum(lambda value: cost(np.exp(value)), middle - 1, middle + 1)))


def _minimum(cost: Callable[[float], float], low: float, high: float) -> float:
    return float(optimize.minimize_scalar(cost, bounds=(low, high), options={"xatol": 1e-8}).x)


def frequency_slopes(score: Array, frequency: Array, people: Array) -> pd.DataFrame:
    """One row per kind of slope, in score per Hz, each estimated or saying why not.

    "overall" is the slope of score ~ frequency + (1|participant). It mixes the other two, which
    come from splitting frequency into a person's mean and the departure from it.
    """
    rows = []
    for slope in SLOPES:
        try:
            rows.append({"slope": slope, **_slope(slope, score, frequency, people)})
        except NotEstimatedError as reason:
            rows.append({"slope": slope, "status": str(reason)})
    return pd.DataFrame(rows)


def _slope(slope: str, score: Array, frequency: Array, people: Array) -> dict[str, object]:
    n, n_people = len(score), len(set(people))
    if n_people < MIN_PEOPLE:
        raise NotEstimatedError(
            f"modes from {n_people} participant(s), and {MIN_PEOPLE} are needed"
        )
    means = person_means(frequency, people)[:, 0]
    terms = {"within": frequency - means, "between": means - means.mean()}
    terms = {name: term for name, term in terms.items() if np.ptp(term) > 1e-9}
    # Degrees of freedom by the containment rule, as in R's nlme.
    df = {"within": n - n_people - 1, "between": n_people - 2}
    level = slope if slope != "overall" else next(iter(terms), "between")
    if level not in terms or df[level] < 1 or ("within" in terms and df["within"] < 1):
        if level == "between" and level not in terms:
            raise NotEstimatedError("frequency does not differ between participants")
        raise NotEstimatedError("too few participants have several modes")
    if slope == "overall":
        terms = {slope: frequency - frequency.mean()}
    design = np.column_stack([np.ones(n), *terms.values()])
    if np.var(score - design @ np.linalg.lstsq(design, score)[0]) <= 1e-12 * np.var(score):
        raise NotEstimatedError("frequency determines the score exactly")
    fit, column = fit_random_intercept(score, design, people), 1 + list(terms).index(slope)
    estimate, error, freedom = fit.estimates[column], fit.errors[column], float(df[level])
    if slope == "overall" and n > n_people:
        # It weighs the other two slopes by estimated variances, which a small cohort knows poorly.
        error, freedom = kenward_roger(fit, design, people, column)
    t = stats.t(freedom)
    return {
        "status": ESTIMATED,
        "estimate": estimate,
        "standard_error": error,
        "ci_low": estimate - t.ppf(0.975) * error,
        "ci_high": estimate + t.ppf(0.975) * error,
        "df": freedom,
        "p_value": 2 * t.sf(abs(estimate / error)),
        "intercept": fit.estimates[0] - (estimate * frequency.mean() if slope != "within" else 0),
        "between_variance": fit.between_variance,
        "residual_variance": fit.residual_variance,
        "note": "" if fit.between_variance else "no between-person variance: least squares",
    }
