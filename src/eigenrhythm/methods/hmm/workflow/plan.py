"""Its files in a study, and the settings and inputs of its steps."""

from pathlib import Path
from typing import Any

from eigenrhythm.methods.hmm import settings as rules
from eigenrhythm.methods.hmm.workflow.config import HMM
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.plan import Plan
from eigenrhythm.stages.cleaning.workflow.config import Preprocess
from eigenrhythm.stages.sources import BUILTIN_ATLASES
from eigenrhythm.stages.sources.workflow.config import Sources

COLUMNS = [Path(__file__).with_name("columns.tsv")]
FIT = "group/hmm.nc"
STATES = "{recording}_desc-states_hmm.nc"
SPECTRA = "group/hmm_spectra.nc"
EVENTS = "group/hmm_events.nc"
CLUSTERS = "group/hmm_clusters.tsv"
DIFFERENCES = "group/hmm_differences.tsv"
FIGURES = "group/figures/hmm"


def check(config: Settings) -> None:
    hmm, uses_sources = config.section(HMM), config.space == "sources"
    fitting = hmm.fitting(uses_sources)
    parcels = BUILTIN_ATLASES.get(config.section(Sources).atlas) if uses_sources else None
    if count := len(hmm.channels or []) or parcels:
        try:
            rules.require_tractable(fitting, count)
        except ValueError as error:
            raise ValueError(f"hmm: {error}") from None
    if hmm.bandwidth > config.section(Preprocess).sfreq / 4:
        raise ValueError("hmm.bandwidth may be at most a quarter of preprocess.sfreq.")
    if template := hmm.sign_template:
        if not fitting["align_signs"]:
            raise ValueError("hmm.sign_template is only used with hmm.align_signs: true.")
        if template.resolve() == (config.output / FIT).resolve():
            raise ValueError("hmm.sign_template is the file that this study writes. Give a copy.")
        if not template.is_file():
            raise ValueError(f"hmm.sign_template is {template}, which does not exist.")


def template_files(study: Plan) -> list[str]:
    return [str(path)] if (path := study.config.section(HMM).sign_template) else []


def events_files(study: Plan) -> list[str]:
    return [study.events_file({"recording": stem}) for stem in study.recordings]


def settings(study: Plan, step: str, wildcards: Any) -> dict[str, Any]:
    hmm, seed = study.config.section(HMM), study.config.seed
    match step:
        case "hmm":
            fitting = hmm.fitting(study.uses_sources) | {"random_state": seed}
            names = [each.name for each in study.recordings.values()]
            people = [each["subject"] for each in study.entities()]
            return {
                "fitting": fitting,
                "channels": hmm.channels,
                "recordings": names,
                "people": people,
            }
        case "hmm_states":
            return {"bands": study.bands}
        case "hmm_spectra":
            chosen = hmm.model_dump(include={"spectra", "bandwidth", "n_permutations"})
            return chosen | {"bands": study.bands, "seed": seed, "recordings": study.entities()}
        case "hmm_events":
            own = {"events", "event_window", "event_baseline", "n_permutations"}
            chosen = hmm.model_dump(mode="json", include=own)
            return chosen | {"seed": seed, "recordings": study.entities()}
    return {}


def table_inputs(study: Plan) -> dict[str, Any]:
    return {"hmm_states": study.for_all(STATES)}


def report_inputs(study: Plan) -> dict[str, Any]:
    files = {"fit": FIT, "spectra": SPECTRA, "events": EVENTS, "clusters": CLUSTERS}
    return {
        f"hmm_{name}": path
        for name, path in (files | {"differences": DIFFERENCES, "figures": FIGURES}).items()
    }
