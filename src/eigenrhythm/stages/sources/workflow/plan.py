"""The settings that its steps read."""

from typing import Any

from eigenrhythm.pipeline.plan import Plan
from eigenrhythm.pipeline.recording import Recording
from eigenrhythm.stages.sources.workflow.config import Sources


def settings(study: Plan, step: str, wildcards: Any) -> dict[str, Any]:
    config = study.config
    match step:
        case "anatomy":
            return config.section(Sources).model_dump(include={"grid_spacing_mm", "points"})
        case "parcellation":
            labels = [list(pair) for pair in (study.atlas_labels or {}).items()]
            return {
                "atlas": config.section(Sources).atlas,
                "labels": labels,
                "points": config.section(Sources).points,
            }
        case "forward" | "surface_forward":
            return _head_settings(study, step, study.recording(wildcards))
        case "parcellate":
            return {
                "regularization": config.section(Sources).regularization,
                "noise_cleaning": study.noise_cleaning(wildcards),
            }
    return {}


def _head_settings(study: Plan, step: str, recording: Recording) -> dict[str, Any]:
    files, read = ["anatomy", "trans"], {"scale_template"}
    if step == "forward":
        files, read = [*files, "forward"], {*read, "points"}
    named = {name: str(getattr(recording, name) or "") for name in files}
    return named | study.config.section(Sources).model_dump(include=read)
