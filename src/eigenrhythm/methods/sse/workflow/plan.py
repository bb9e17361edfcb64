"""Its files in a study, and the settings and inputs of its steps."""

from pathlib import Path
from typing import Any

from eigenrhythm.methods.sse.workflow.config import SSE, Group
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.plan import Plan
from eigenrhythm.pipeline.recording import label
from eigenrhythm.stages.cleaning.workflow.config import Preprocess

COLUMNS = [Path(__file__).with_name("columns.tsv")]
MVAR = "{recording}_mvar.nc"
NULL = "{recording}_null.nc"
FIT = "{recording}_sse.nc"
FIGURE = "{recording}_sse.png"
MODES = "group/sse_modes.tsv"
PCA = "group/sse_{band}_pca.nc"
COMPONENTS = "group/sse_components.tsv"
SCORES = "group/sse_scores.tsv"
ENDS = "group/sse_ends.tsv"
AVERAGE = "group/sse_average.nc"
REGRESSION = "group/sse_regression.tsv"
FIGURES = "group/figures/sse"

TABLES = {"modes": MODES}
_MAX_NULL_THREADS = 8


def score_maps_of(subject: str) -> str:
    """Within the group's figures, since it changes whenever the components do."""
    return f"people/sub-{label(subject)}_scores.png"


def null_seconds(sse: SSE) -> float:
    """To allow for each MB of signal: about three times what 306 channels take."""
    return 0.04 * sse.n_permutations * max(1, sse.order / 12) ** 2


def null_threads(study: Plan, cores: int | None) -> int:
    """Recordings side by side use cores better than processes within one do."""
    return max(1, min((cores or 1) // len(study.recordings), _MAX_NULL_THREADS))


def check(config: Settings) -> None:
    sfreq, sse = config.section(Preprocess).sfreq, config.section(SSE)
    if sse.band and sse.band[0] >= sfreq / 2:
        raise ValueError("sse.band must start below half of preprocess.sfreq.")
    if round(sse.epoch_duration * sfreq) < 2 * sse.order:
        raise ValueError(
            f"sse.epoch_duration must be at least {2 * sse.order / sfreq:.3g} s for sse.order "
            f"{sse.order} at {sfreq:g} Hz."
        )


def settings(study: Plan, step: str, wildcards: Any) -> dict[str, Any]:
    config, sse = study.config, study.config.section(SSE)
    match step:
        case "null" | "modes":
            read = sse.model_dump(mode="json", exclude={"alpha"} if step == "null" else None)
            read |= {"bands": study.bands} if step == "modes" else {}
            return {**read, "random_state": study.seed(wildcards)}
        case "networks":
            return {
                "recordings": study.entities(),
                **config.section(Group).model_dump(),
                "seed": config.seed,
                "bands": study.bands,
            }
        case "sse_group_figures":
            return {"recordings": study.entities(), "bands": study.bands}
    return {}


def table_inputs(study: Plan) -> dict[str, Any]:
    return {"sse": study.for_all(FIT), "sse_scores": SCORES}


def report_inputs(study: Plan) -> dict[str, Any]:
    return {
        "modes": MODES,
        "components": COMPONENTS,
        "regression": REGRESSION,
        "sse_ends": ENDS,
        "pca": [PCA.format(band=band) for band in study.bands],
        "sse_group_figures": FIGURES,
        "sse_figures": study.for_all(FIGURE),
    }
