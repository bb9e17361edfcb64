"""Its files in a study, and the settings and inputs of its steps."""

from collections import Counter
from pathlib import Path
from typing import Any

from eigenrhythm.analyses.statistics.workflow import variables
from eigenrhythm.analyses.statistics.workflow.config import (
    Statistics,
    formulas_of,
    has_maps,
    parsed,
    question_of,
)
from eigenrhythm.core.band_limits import band_of
from eigenrhythm.core.errors import ConfigError
from eigenrhythm.methods.oca.workflow import plan as oca
from eigenrhythm.methods.spectrum.workflow import plan as spectrum
from eigenrhythm.methods.spectrum.workflow.config import Spectrum
from eigenrhythm.methods.sse.workflow import plan as sse
from eigenrhythm.methods.sse.workflow.config import Group
from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.plan import Plan
from eigenrhythm.stages.inputs.workflow.config import Input

COLUMNS = [Path(__file__).with_name("columns.tsv")]
BAYES = "group/sse_bayes.tsv"
EFFECTS = "group/statistics_effects.tsv"
MEANS = "group/statistics_means.tsv"
MAPS = "group/statistics_maps.tsv"
CLUSTERS = "group/statistics_clusters.tsv"
RELIABILITY = "group/statistics_reliability.tsv"
FINGERPRINTS = "group/statistics_fingerprints.tsv"
FIGURES = "group/figures/statistics"


def _reads_maps(statistics: Statistics) -> bool:
    """As a map's test does, and the mean over a region."""
    return any(
        variables.map_of(c) for f in formulas_of(statistics) for c in variables.columns_of(f)
    )


def wanted(study: Plan) -> bool:
    chosen = study.config.section(Statistics)
    if faults := faults_of(study, chosen.questions, chosen.reference):
        raise ConfigError("\n".join(faults))
    return bool(_tables(study))


def faults_of(study: Plan, entries: list[Any], reference: dict[str, str]) -> list[str]:
    """What is wrong with each of these questions, so that all can be put right at once."""
    questions, unread = parsed(entries)
    faults = [f"statistics.questions: {fault}" for fault in unread]
    if not (questions or reference) or not study.recordings:
        return faults
    # With the excluded, so that a recording which fails cannot make the config invalid.
    listed = (*study.recordings.values(), *study.excluded)
    rows, factors = [study.covariates[each.name] for each in listed], variables.FACTORS
    cells = {name: [row[name] for row in rows] for name in rows[0]}
    # Where acq was folded into the run, the covariates hold the file's own run.
    own = {"run": cells.pop("run")} if "run" in cells else {}
    known = variables.Vocabulary(
        variables.phenotype_rows(study.phenotypes(), study.config.bands),
        study.config.section(Group).n_components if "sse" in study.methods else 0,
        {name: [each.entities[name] for each in listed] for name in factors} | own,
        cells,
        tuple(study.config.bands),
        tuple(study.config.section(Input).missing_values),
    )
    for question in questions:
        try:
            known.check(question.formula)
            for column, kept in question.where.items():
                known.check_where(column, kept)
        except ConfigError as error:
            faults.append(f"statistics.questions: in {question.name!r}, {error}")
    for column, level in reference.items() if not unread else []:
        try:
            known.check_reference(column, level, [each.formula for each in questions])
        except ConfigError as error:
            faults.append(f"statistics.reference: {error}")
    return faults


def settings(study: Plan, step: str, wildcards: Any) -> dict[str, Any]:
    chosen, shared = (
        study.config.section(Statistics),
        {"phenotypes": study.phenotypes(), "bands": study.bands},
    )
    match step:
        case "questions" | "statistics_figures":  # which draws each question's rows
            read = chosen.model_dump(exclude=None if has_maps(chosen) else {"n_permutations"})
            return {
                **read,
                **shared,
                **_covariates(study),
                "length_bound": study.length_bound(),
                "seed": study.config.seed,
                "fit_range": list(study.config.section(Spectrum).fit_range),
            }
        case "reliability":
            return shared
        case "bayes":
            return {"bands": study.bands}
    return {}


def _covariates(study: Plan) -> dict[str, Any]:
    """Only the columns that are asked about, so that editing another reruns nothing."""
    questions = map(question_of, study.config.section(Statistics).questions)
    used = {name for q in questions for name in (*variables.columns_of(q.formula), *q.where)}
    listed = (*study.recordings.values(), *study.excluded)
    people, table = {each.entities["subject"] for each in listed}, study.participants or {}

    def asked(row: dict[str, str]) -> dict[str, str]:
        return {name: cell for name, cell in row.items() if name in used}

    return {
        "participants": {person: asked(row) for person, row in table.items() if person in people},
        # In the order of phenotypes.tsv. The excluded follow, and only help to type the columns.
        "covariates": [asked(study.covariates[each.name]) for each in listed],
    }


def fits(study: Plan) -> list[str]:
    return study.for_all(sse.FIT) if "sse" in study.methods else []


def spectra(study: Plan) -> list[str]:
    return study.for_all(spectrum.FIT) if "spectrum" in study.methods else []


def question_inputs(study: Plan) -> dict[str, Any]:
    chosen = study.config.section(Statistics)
    scored = any(variables.score_bands(each, study.config.bands) for each in formulas_of(chosen))
    return {
        "quality": paths.QUALITY,
        "scores": [sse.SCORES] if scored else [],
        "components": [sse.COMPONENTS] if scored else [],
        "sse": fits(study) if _reads_maps(chosen) else [],
        "spectrum": spectra(study) if _reads_maps(chosen) else [],
        "parcellation": [paths.PARCELLATION] if _reads_maps(chosen) and study.uses_sources else [],
    } | _fits_to_narrow(study)


def _fits_to_narrow(study: Plan) -> dict[str, list[str]]:
    """Of the methods whose results the questions name, in case filters narrow their range."""
    named = {
        c for f in formulas_of(study.config.section(Statistics)) for c in variables.columns_of(f)
    }
    asked = {name.partition("_")[0] for name in named if name.startswith(("spectrum_", "oca_"))}
    if any(name.startswith(f"{band_of(name, study.bands)}_") for name in named):
        asked.add("sse")
    files = {"sse": sse.FIT, "oca": oca.FIT, "spectrum": spectrum.FIT}
    return {f"{m}_fits": study.for_all(files[m]) for m in study.methods if m in asked}


def figure_inputs(study: Plan) -> dict[str, Any]:
    return question_inputs(study) | {"phenotypes": paths.PHENOTYPES} | _tables(study)


def _tables(study: Plan) -> dict[str, Any]:
    """Those that this study has."""
    counts = Counter((each["subject"], each["task"]) for each in study.entities())
    tables: dict[str, Any] = {"bayes": BAYES} if "sse" in study.methods else {}
    if study.config.section(Statistics).questions:
        tables |= {"effects": EFFECTS, "means": MEANS, "maps": MAPS, "clusters": CLUSTERS}
    if max(counts.values(), default=0) > 1:
        tables |= {"reliability": RELIABILITY, "fingerprints": FINGERPRINTS}
    return tables


def report_inputs(study: Plan) -> dict[str, Any]:
    files = _tables(study) | {"figures": FIGURES}
    return {f"statistics_{name}": path for name, path in files.items()}
