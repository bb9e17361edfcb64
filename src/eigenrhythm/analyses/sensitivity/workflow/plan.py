"""Its files in a study, and the settings and inputs of its steps."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path
from typing import Any

from eigenrhythm.analyses.agreement.workflow.config import Agreement
from eigenrhythm.analyses.agreement.workflow.declared import checksums, method_named
from eigenrhythm.analyses.sensitivity.workflow.config import Sensitivity
from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.part import Part
from eigenrhythm.pipeline.plan import Plan
from eigenrhythm.pipeline.rhythms import MAIN, Sweep
from eigenrhythm.stages.cleaning.workflow.config import Preprocess
from eigenrhythm.stages.cleaning.workflow.plan import decisions_file
from eigenrhythm.stages.sources.workflow.config import Sources

COLUMNS = [Path(__file__).with_name("columns.tsv")]
SIGNAL = "{recording}_desc-{rate}_signal.nc"
RECORDINGS = "group/sensitivity_recordings.tsv"
VARIANTS = "group/sensitivity_variants.tsv"
FIGURES = "group/figures/sensitivity"
RATE_PATTERN, VARIANT_PATTERN = r"rate[0-9p]+", r"order[0-9]+rate[0-9p]+(orthogonal|parcels)?"


@dataclass(frozen=True)
class Variant:
    order: int
    sfreq: float
    orthogonalized: bool

    @property
    def rate(self) -> str:
        return "rate" + repr(float(self.sfreq)).removesuffix(".0").replace(".", "p")


def swept(methods: Iterable[str]) -> tuple[Part, Sweep]:
    """The first of these methods that declares a sweep."""
    return next((part, part.sweep) for part in map(method_named, methods) if part.sweep)


def _sweep(config: Settings) -> Sweep:
    return swept(config.all_methods)[1]


def main_fit(config: Settings) -> str:
    return _sweep(config).fit


def variant_fit(config: Settings) -> str:
    return main_fit(config).replace("{recording}", "{recording}_desc-{variant}")


def main_variant(config: Settings) -> Variant:
    orthogonalized = config.space == "sources" and config.section(Sources).orthogonalize
    return Variant(_sweep(config).order(config), config.section(Preprocess).sfreq, orthogonalized)


def variants(config: Settings) -> dict[str, Variant]:
    """By the name in their files, without the main analysis."""
    asked, main = config.section(Sensitivity), main_variant(config)
    grid = product(sorted({main.sfreq, *asked.sfreqs}), sorted({main.order, *asked.orders}))
    crossed = (Variant(order, sfreq, main.orthogonalized) for sfreq, order in grid)
    named = {f"order{each.order}{each.rate}": each for each in crossed if each != main}
    if asked.orthogonalization:
        name = f"order{main.order}{main.rate}{'parcels' if main.orthogonalized else 'orthogonal'}"
        named[name] = Variant(main.order, main.sfreq, not main.orthogonalized)
    return named


def check(config: Settings) -> None:
    if config.section(Sensitivity) == Sensitivity():
        return
    part, sweep = swept(config.all_methods)
    if part.name not in config.methods:
        raise ValueError(f"sensitivity repeats {sweep.words}. Add {part.name} to methods.")
    if config.section(Sensitivity).orthogonalization and config.space != "sources":
        raise ValueError("sensitivity.orthogonalization needs space: sources.")
    if not variants(config):
        raise ValueError(
            "sensitivity names only the main order and rate. Add others, or remove it."
        )
    for each in variants(config).values():
        sweep.check(config, each.order, each.sfreq)


def wanted(study: Plan) -> bool:
    return bool(variants(study.config))


def signal_inputs(study: Plan, wildcards: Any) -> dict[str, Any]:
    """What the steps from the recording to its parcels read."""
    files = {"recording": study.recording_files(wildcards), "maxwell": study.maxwell_files}
    files["decisions"] = decisions_file(study, wildcards)
    if not study.uses_sources:
        return files
    own = {"info": paths.INFO, "forward": paths.FORWARD, "coregistration": paths.COREGISTRATION}
    return {
        **files,
        **{name: path.format(recording=wildcards["recording"]) for name, path in own.items()},
        "grid": paths.GRID,
        "meg_bem": paths.MEG_BEM,
        "eeg_bem": paths.EEG_BEM,
        "anatomy": paths.ANATOMY,
        "parcellation": paths.PARCELLATION,
        "head": study.anatomy_files(wildcards),
        "ready": study.forward_files(wildcards),
        "noise": study.noise_files(wildcards),
        "other_tasks": study.other_tasks(wildcards),
    }


def signal_of(study: Plan, wildcards: Any) -> str:
    variant, main = variants(study.config)[wildcards["variant"]], main_variant(study.config)
    pattern = study.signal
    if variant.sfreq != main.sfreq:
        pattern = SIGNAL
    elif variant.orthogonalized != main.orthogonalized:
        pattern = paths.ORTHOGONAL if variant.orthogonalized else paths.PARCELS
    return pattern.format(recording=wildcards["recording"], rate=variant.rate)


def fit_seconds(config: Settings) -> float:
    """To allow for each MB of signal, at the highest order."""
    highest = max([main_variant(config).order, *config.section(Sensitivity).orders])
    return _sweep(config).seconds_per_input(config, highest)


def usual_fit_seconds(config: Settings) -> float:
    """Those of the longest of the steps that it repeats."""
    part, sweep = swept(config.all_methods)
    return max(step.usual_seconds(config) for step in part.steps if step.name in sweep.steps)


def fits(study: Plan) -> list[str]:
    """Each variant's, for all recordings in turn."""
    pairs = product(variants(study.config), study.recordings)
    return [variant_fit(study.config).format(recording=stem, variant=name) for name, stem in pairs]


def settings(study: Plan, step: str, wildcards: Any) -> dict[str, Any]:
    config, (part, sweep) = study.config, swept(study.config.all_methods)
    own: dict[str, Any] = {"methods": [part.name]}
    match step:
        case "sensitivity_signal":
            return {"steps": _signal_steps(study, wildcards)}
        case "sensitivity_fit":
            order = variants(config)[wildcards["variant"]].order
            steps = {name: _with_code(study, name, wildcards) for name in sweep.steps}
            return own | {"steps": {name: each | {"order": order} for name, each in steps.items()}}
        case "sensitivity_figures":
            return own | {"bands": study.bands, "code": checksums(part, sweep.page.figure)}
        case "sensitivity":
            every = {MAIN: main_variant(config)} | variants(config)
            return own | {
                "code": checksums(part, sweep.read, sweep.compare),
                "recordings": study.entities(),
                "variants": [{"name": name, **asdict(each)} for name, each in every.items()],
                "bands": study.bands,
                "criteria": config.section(Agreement).model_dump(),
                **sweep.settings(config),
            }
    return {}


def _with_code(study: Plan, step: str, wildcards: Any) -> dict[str, Any]:
    """With the step's checksum, so that a variant runs again whenever the main analysis does."""
    return dict(study.params(step)(wildcards))


def _signal_steps(study: Plan, wildcards: Any) -> dict[str, Any]:
    sfreq = next(v.sfreq for v in variants(study.config).values() if v.rate == wildcards["rate"])
    names = ["clean", *(["forward", "parcellate"] if study.uses_sources else [])]
    names += ["orthogonalize"] if main_variant(study.config).orthogonalized else []
    steps = {name: _with_code(study, name, wildcards) for name in names}
    lowpass = study.config.section(Preprocess).lowpass
    # Resampling has already removed all that a low-pass at or above half the rate would.
    changes = {"sfreq": sfreq, "lowpass": lowpass if lowpass and lowpass < sfreq / 2 else None}
    steps["clean"]["cleaning"] |= changes
    if study.uses_sources and study.noise_files(wildcards):
        steps["parcellate"]["noise_cleaning"] |= changes
    return steps


def report_inputs(study: Plan) -> dict[str, Any]:
    return {
        "sensitivity_recordings": RECORDINGS,
        "sensitivity_variants": VARIANTS,
        "sensitivity_figures": FIGURES,
    }
