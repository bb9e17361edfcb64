"""The statistics in words: findings, and a paragraph of methods."""

from typing import Any

import pandas as pd

from eigenrhythm.group import bayes as priors
from eigenrhythm.group.estimate import ESTIMATED
from eigenrhythm.group.linear import CELL_MEANS, LEAST_SQUARES, MIXED
from eigenrhythm.report.words import count

GOOD_ICC = 0.75
_MAX_FINDINGS = 4  # for one question
_CORRECTIONS = {
    "holm": "for the family-wise error rate (Holm, 1979)",
    "fdr": "for the false discovery rate by the Benjamini-Hochberg procedure",
}


def question_findings(effects: pd.DataFrame, alpha: float) -> list[str]:
    findings = []
    for question, rows in effects.groupby("question", sort=False) if len(effects) else []:
        found = rows[rows["p_corrected"] <= alpha].sort_values("p_value", kind="stable")
        if not (rows["status"] == ESTIMATED).any():
            findings.append(f"The question {question} is {rows['status'].iloc[0]}.")
        elif found.empty:
            findings.append(_nothing_found(str(question), rows))
        findings += [_finding(row) for row in found.head(_MAX_FINDINGS).itertuples()]
        if (more := len(found) - _MAX_FINDINGS) > 0:
            findings.append(f"In {question}, {count(more, 'more test')} passed the correction.")
    return findings


def _nothing_found(question: str, rows: pd.DataFrame) -> str:
    alone = (rows["n_significant"] > 0).sum()
    return (
        f"In {question}, no effect is significant after correction over all tests (smallest "
        f"corrected p = {rows['p_corrected'].min():.2g}; {rows['n_participants'].max():g} "
        "participants)."
    ) + (f" Taken alone, {count(alone, 'map')} would have some." if alone else "")


def _finding(row: Any) -> str:
    outcome, way = row.question.split("~")[0].strip(), "higher" if row.statistic > 0 else "lower"
    if row.df_effect > 1 or ":" in row.term:
        way = f"{'depends on' if row.df_effect > 1 else f'is {way} with'} {row.term}"
        way += f" ({row.contrast})" * (row.df_effect == 1 and bool(row.contrast))
    elif row.contrast.count(" - ") == 1:
        way = "is {} for {} {} than for {}".format(way, row.term, *row.contrast.split(" - "))
    else:
        way = (
            f"is {way} for {row.term} {row.contrast}"
            if row.contrast
            else f"is {way} with higher {row.term}"
        )
    if row.channel:
        place = " to ".join(filter(None, (row.channel, row.other_channel)))
        size = (
            f" {row.comparison} participants at {place}, the strongest of {row.n_significant:g} "
            f"significant among {row.n_places:g} places ("
        )
    elif row.df_effect == 1:
        unit = f" {row.outcome_unit}".rstrip() + " per unit" * (not row.contrast)
        size = f" ({row.estimate:+.3g}{unit}, 95% interval {row.ci_low:.3g} to {row.ci_high:.3g}, "
    else:
        size = f" (partial eta squared {row.partial_eta_squared:.2f}, "
    note = f" Note: {row.note}." if row.note else ""
    return (
        f"{outcome} {way}{size}corrected p = {row.p_corrected:.2g}, {row.n_participants:g} "
        f"participants).{note}"
    )


def bayes_findings(rows: pd.DataFrame) -> list[str]:
    if rows.empty:
        return []
    return [
        f"A mode's frequency predicts its score on {row.band} component {row.component:g}: "
        f"{row.estimate:+.2f} SD per Hz (95% credible interval {row.ci_low:.2f} to "
        f"{row.ci_high:.2f}; leave-one-out gain {row.elpd_difference:.1f}, standard error "
        f"{row.elpd_difference_se:.1f})."
        for row in rows[rows["favoured"] == "frequency"].itertuples()
    ] or ["Frequency does not predict left-out modes' scores on any component."]


def reliability_findings(iccs: pd.DataFrame, prints: pd.DataFrame) -> list[str]:
    findings = []
    for task, rows in iccs.groupby("task") if len(iccs) else []:
        alpha = "".join(
            f"; that of the alpha frequency is {row.icc:.2f} (95% interval {row.ci_low:.2f} to "
            f"{row.ci_high:.2f})"
            for row in rows[rows["phenotype"] == "iaf_hz"].itertuples()
        )
        findings.append(
            f"Between repeats{_of(task)}, {(rows['icc'] >= GOOD_ICC).sum()} of {len(rows)} "
            f"phenotypes have an intraclass correlation of {GOOD_ICC} or more{alpha}."
        )
    for task, rows in prints.groupby("task") if len(prints) else []:
        low, high = (f"{share:.0%}" for share in rows["accuracy"].agg(["min", "max"]))
        findings.append(
            f"Between repeats{_of(task)}, fingerprints identify people in "
            f"{low if low == high else f'{low} to {high}'} of trials; guessing gives "
            f"{rows['chance'].mean():.0%}."
        )
    return findings


def _of(task: Any) -> str:
    return f" of {task}" if task else ""


def methods(
    settings: dict[str, Any],
    bayes: pd.DataFrame,
    effects: pd.DataFrame,
    iccs: pd.DataFrame,
    prints: pd.DataFrame,
) -> str:
    """The paragraph for what was estimated."""
    sentences = _question_methods(effects, settings) if len(effects) else []
    if len(bayes):
        sentences.append(
            "Each component's scores, scaled to unit SD, were regressed on mode frequency with a "
            "random intercept per participant (Quinn et al., 2021). Priors were normal about zero "
            f"for the slope (SD {priors.SLOPE_SD:g}) and for the intercept at the mean frequency "
            f"(SD {priors.INTERCEPT_SD:g}), and half-t for both SDs ({priors.SD_FREEDOM} degrees "
            f"of freedom, scale {priors.SD_SCALE:g}). Posteriors were found by quadrature. "
            "Frequency was favoured if it raised the exact leave-one-out log predictive density "
            "(Vehtari et al., 2017) above that of the intercept-only model by more than two "
            "standard errors."
        )
    if len(iccs):
        sentences.append(
            "Test-retest reliability within a task was the one-way intraclass correlation of "
            "single recordings, ICC(1,1) (Shrout and Fleiss, 1979)."
        )
    if len(prints):
        sentences.append(
            "A participant was identified if their pattern in one recording correlated more with "
            "their own in a repeat than with anyone else's (Finn et al., 2015)."
        )
    return " ".join(sentences)


def _question_methods(tests: pd.DataFrame, settings: dict[str, Any]) -> list[str]:
    how = {
        LEAST_SQUARES: "were fitted by ordinary least squares.",
        MIXED: "were fitted by REML with a random intercept per participant, and tested with "
        "small-sample degrees of freedom (Kenward and Roger, 1997). Where the between-person "
        "variance was estimated as zero, tests allowed a negative covariance within participants.",
        "permutation": "were tested at each place against the largest statistic of "
        f"{settings['n_permutations']} Freedman-Lane permutations (Winkler et al., 2014), or of "
        "all sign flips if those were fewer. Participants' means were exchanged for effects "
        "between people, and each one's residuals changed sign together for effects within people.",
    }
    sentences = [
        f"Models of the form {'; '.join(rows['question'].unique())} {how[str(model)]}"
        for model, rows in tests.groupby("model")
    ]
    if len(averaged := tests["question"][tests["note"].str.contains(CELL_MEANS)].unique()):
        sentences.append(f"For {'; '.join(averaged)}, {CELL_MEANS} first.")
    return [
        *sentences,
        f"The {len(tests)} tests were corrected together {_CORRECTIONS[settings['correction']]}, "
        f"at a level of {settings['alpha']:g}."
        if len(tests) > 1
        else f"The level of the test was {settings['alpha']:g}.",
    ]
