"""Linear models with a random intercept per participant, fitted by REML."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, stats
from statsmodels.regression.linear_model import OLS
from statsmodels.regression.mixed_linear_model import MixedLM, MixedLMParams

from eigenrhythm.core.signal import Array
from eigenrhythm.group.estimate import ESTIMATED, NotEstimatedError

MIN_PEOPLE = 3
SLOPES = ("overall", "within", "between")
_LOG_RATIOS = np.linspace(-12, 16, 29)  # of between-person to residual variance


@dataclass(frozen=True)
class MixedFit:
    estimates: Array
    errors: Array
    between_variance: float
    residual_variance: float


def fit_random_intercept(outcome: Array, design: Array, people: Array) -> MixedFit:
    """Maximises statsmodels' REML likelihood over its one free parameter, the variance ratio.

    `MixedLM.fit` often fails or stops short when that ratio is near zero; a search along a line
    cannot. At zero, the answer is that of ordinary least squares.
    """
    _, index, counts = np.unique(people, return_inverse=True, return_counts=True)
    ratio = _best_ratio(outcome, design, index) if counts.max() > 1 else 0.0
    # Taking this share of each person's mean from their rows makes the errors independent.
    share = (1 - (1 + counts * ratio) ** -0.5)[index, None]
    columns = np.column_stack([outcome, design])
    whitened = columns - share * person_means(columns, people)
    fit = OLS(whitened[:, 0], whitened[:, 1:]).fit()
    return MixedFit(fit.params, fit.bse, ratio * fit.scale, fit.scale)


def kenward_roger(fit: MixedFit, design: Array, people: Array, column: int) -> tuple[float, float]:
    """A coefficient's standard error and degrees of freedom, when the variances are estimates.

    As rows of person means and of departures from them, the errors are independent. `slopes` are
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
    gradient = (cov @ p)[:, column, column]
    df = 2 * cov[column, column] ** 2 / (gradient @ doubt @ gradient)
    return float(np.sqrt(adjusted[column, column])), float(df)


def person_means(columns: Array, people: Array) -> Array:
    return np.asarray(pd.DataFrame(columns).groupby(people).transform("mean"))


def _best_ratio(outcome: Array, design: Array, index: Array) -> float:
    model = MixedLM(outcome, design, index)
    model.reml, model.cov_pen, model.fe_pen = True, None, None  # otherwise set by `fit`

    def cost(log_ratio: float) -> float:
        ratio = np.array([[np.exp(log_ratio)]])
        params = MixedLMParams.from_components(np.zeros(design.shape[1]), cov_re=ratio)
        return -float(model.loglike(params, profile_fe=True))

    best = int(np.nanargmin([cost(value) for value in _LOG_RATIOS]))
    if best == 0:
        return 0.0
    bounds = (_LOG_RATIOS[best] - 1, _LOG_RATIOS[best] + 1)
    found = optimize.minimize_scalar(cost, bounds=bounds, options={"xatol": 1e-7})
    return float(np.exp(found.x))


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
    if OLS(score, design).fit().rsquared > 1 - 1e-12:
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
