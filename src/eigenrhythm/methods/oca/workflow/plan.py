"""Its files in a study, and the settings and inputs of its steps."""

from typing import Any

from eigenrhythm.methods.oca.settings import N_COMPONENTS, usual_counts
from eigenrhythm.methods.oca.workflow.config import OCA
from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.plan import Plan

FIT = "{recording}_oca.nc"
SUMMARY = "{recording}_desc-summary_oca.nc"
FIGURE = "{recording}_oca.png"
OSCILLATORS = "group/oca_oscillators.tsv"
COUPLING = "group/oca_coupling.tsv"
FIGURES = "group/figures/oca"

TABLES = {"oscillators": OSCILLATORS, "coupling": COUPLING}


def fit_seconds(oca: OCA) -> float:
    """To allow for each MB of signal. Every number of oscillators is a fit of its own."""
    return 30.0 * len(oca.n_oscillators or usual_counts(N_COMPONENTS))


def check(config: Settings) -> None:
    if config.section(OCA).space == "parcels" and config.space != "sources":
        raise ValueError("oca.space: parcels needs space: sources.")


def signal(study: Plan) -> str:
    return study.signal if study.config.section(OCA).space == "parcels" else paths.CLEAN


def settings(study: Plan, step: str, wildcards: Any) -> dict[str, Any]:
    oca = study.config.section(OCA)
    match step:
        case "oca":
            cleaning = study.noise_cleaning(wildcards)
            fitting = oca.model_dump(exclude={"space", "n_surrogates"})
            return {**fitting, "random_state": study.seed(wildcards), "noise_cleaning": cleaning}
        case "oca_summary":
            return {"n_surrogates": oca.n_surrogates, "bands": study.bands}
        case "oca_figure":
            return {"bands": study.bands}
        case "oca_group_figures":
            return {"recordings": study.entities(), "bands": study.bands}
    return {}


def table_inputs(study: Plan) -> dict[str, Any]:
    return {"oca": study.for_all(FIT), "oca_summaries": study.for_all(SUMMARY)}


def report_inputs(study: Plan) -> dict[str, Any]:
    return {
        "coupling": COUPLING,
        "oca_quality": paths.QUALITY,
        "oca_oscillators": OSCILLATORS,
        "oca_group_figures": FIGURES,
        "oca_figures": study.for_all(FIGURE),
    }
