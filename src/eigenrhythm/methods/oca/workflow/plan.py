"""Its files in a study, and the settings and inputs of its steps."""

from typing import Any

from eigenrhythm.methods.oca.workflow.config import OCA
from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.foresight import Cost, Load
from eigenrhythm.pipeline.plan import Plan
from eigenrhythm.stages.cleaning.workflow.config import Preprocess

FIT = "{recording}_oca.nc"
SUMMARY = "{recording}_desc-summary_oca.nc"
FIGURE = "{recording}_oca.png"
OSCILLATORS = "group/oca_oscillators.tsv"
COUPLING = "group/oca_coupling.tsv"
ANGLES = "group/oca_angles.tsv"
FIGURES = "group/figures/oca"

TABLES = {"oscillators": OSCILLATORS, "coupling": COUPLING, "angles": ANGLES}
_USUAL_MODELS = 12


def fit_seconds(oca: OCA) -> float:
    """To allow for each MB of signal. Every number of oscillators is a fit of its own."""
    return 3.0 * (len(oca.n_oscillators) if oca.n_oscillators else _USUAL_MODELS)


def cost(config: Settings, load: Load) -> Cost:
    """A pass grows with the samples and the oscillators, of which the data decide the number."""
    oca, sfreq = config.section(OCA), config.section(Preprocess).sfreq
    samples = min(load.samples, sfreq * oca.max_duration) if oca.max_duration else load.samples
    components = oca.n_pca_components if oca.n_pca_components >= 1 else load.sensors
    usual = min(oca.max_oscillators, round(1.3 * min(components, load.sensors)))
    counts = oca.n_oscillators or [usual] * 3  # the smaller models, and the missed peaks
    return Cost(0.8 + sum(1.5e-5 * samples * n + 2e-5 * n**3 for n in counts), 1.7)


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
        case "oca_group_figures":
            return {"recordings": study.entities(), "bands": study.bands}
    return {}


def table_inputs(study: Plan) -> dict[str, Any]:
    return {"oca": study.for_all(FIT), "oca_summaries": study.for_all(SUMMARY)}


def report_inputs(study: Plan) -> dict[str, Any]:
    return {
        "coupling": COUPLING,
        "oca_angles": ANGLES,
        "oca_quality": paths.QUALITY,
        "oca_oscillators": OSCILLATORS,
        "oca_group_figures": FIGURES,
        "oca_figures": study.for_all(FIGURE),
    }
