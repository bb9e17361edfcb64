"""Its files in a study, and the settings and inputs of its steps."""

from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path
from typing import Any

from eigenrhythm.analyses.agreement.workflow.config import Agreement
from eigenrhythm.analyses.sensitivity.workflow.config import Sensitivity
from eigenrhythm.methods.sse.workflow import plan as sse
from eigenrhythm.methods.sse.workflow.config import SSE, Group
from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.plan import Plan
from eigenrhythm.stages.cleaning.workflow.config import Preprocess
from eigenrhythm.stages.cleaning.workflow.plan import decisions_file
from eigenrhythm.stages.sources.workflow.config import Sources

COLUMNS = [Path(__file__).with_name("columns.tsv")]
SIGNAL = "{recording}_desc-{rate}_signal.nc"
FIT = "{recording}_desc-{variant}_sse.nc"
RECORDINGS = "group/sensitivity_recordings.tsv"
VARIANTS = "group/sensitivity_variants.tsv"
FIGURES = "group/figures/sensitivity"
RATE_PATTERN, VARIANT_PATTERN = r"rate[0-9p]+", r"order[0-9]+rate[0-9p]+(orthogonal|parcels)?"

MAIN = "main"


@dataclass(frozen=True)
class Variant:
    order: int
    sfreq: float
    orthogonalized: bool

    @property
    def rate(self) -> str:
        return "rate" + repr(float(self.sfreq)).removesuffix(".0").replace(".", "p")


def main_variant(config: Settings) -> Variant:
    orthogonalized = config.space == "sources" and config.section(Sources).orthogonalize
    return Variant(config.section(SSE).order, config.section(Preprocess).sfreq, orthogonalized)


def variants(config: Settings) -> dict[str, Variant]:
    """By the name in their files, without the main analysis."""
    asked, main = config.section(Sensitivity), main_variant(config)
    grid = product(sorted({main.sfreq, *asked.sfreqs}), sorted({main.order, *asked.orders}))
    swept = (Variant(order, sfreq, main.orthogonalized) for sfreq, order in grid)
    named = {f"order{each.order}{each.rate}": each for each in swept if each != main}
    if asked.orthogonalization:
        name = f"order{main.order}{main.rate}{'parcels' if main.orthogonalized else 'orthogonal'}"
        named[name] = Variant(main.order, main.sfreq, not main.orthogonalized)
    return named


def check(config: Settings) -> None:
    if config.section(Sensitivity) == Sensitivity():
        return
    if "sse" not in config.methods:
        raise ValueError("sensitivity repeats the eigenmode analysis. Add sse to methods.")
    if config.section(Sensitivity).orthogonalization and config.space != "sources":
        raise ValueError("sensitivity.orthogonalization needs space: sources.")
    if not variants(config):
        raise ValueError(
            "sensitivity names only the main order and rate. Add others, or remove it."
        )
    lowest = max(config.section(Preprocess).highpass or 0, (config.section(SSE).band or (0, 0))[0])
    for each in variants(config).values():
        if lowest >= each.sfreq / 2:
            raise ValueError(
                f"sensitivity.sfreqs must be above {2 * lowest:g} Hz, twice the lower edge of "
                "preprocess.highpass and sse.band."
            )
        if round(config.section(SSE).epoch_duration * each.sfreq) < 2 * each.order:
            raise ValueError(
                f"sensitivity asks for order {each.order} at {each.sfreq:g} Hz, which needs an "
                f"sse.epoch_duration of at least {2 * each.order / each.sfreq:.3g} s. Raise that, "
                "or leave out the order or the rate."
            )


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
    highest = max([config.section(SSE).order, *config.section(Sensitivity).orders])
    return 5 + sse.null_seconds(config.section(SSE).model_copy(update={"order": highest}))


def fits(study: Plan) -> list[str]:
    """Each variant's, for all recordings in turn."""
    pairs = product(variants(study.config), study.recordings)
    return [FIT.format(recording=stem, variant=name) for name, stem in pairs]


def settings(study: Plan, step: str, wildcards: Any) -> dict[str, Any]:
    config = study.config
    match step:
        case "sensitivity_signal":
            return {"steps": _signal_steps(study, wildcards)}
        case "sensitivity_fit":
            order = variants(config)[wildcards["variant"]].order
            steps = {name: _versioned(study, name, wildcards) for name in ("mvar", "null", "modes")}
            return {"steps": {name: each | {"order": order} for name, each in steps.items()}}
        case "sensitivity_figures":
            return {"bands": study.bands}
        case "sensitivity":
            every = {MAIN: main_variant(config)} | variants(config)
            return {
                "recordings": study.entities(),
                "variants": [{"name": name, **asdict(each)} for name, each in every.items()],
                "bands": study.bands,
                "criteria": config.section(Agreement).model_dump(),
                **config.section(Group).model_dump(include={"n_components", "normalize_networks"}),
            }
    return {}


def _versioned(study: Plan, step: str, wildcards: Any) -> dict[str, Any]:
    """With the step's version, so that a variant runs again whenever the main analysis does."""
    return dict(study.params(step)(wildcards))


def _signal_steps(study: Plan, wildcards: Any) -> dict[str, Any]:
    sfreq = next(v.sfreq for v in variants(study.config).values() if v.rate == wildcards["rate"])
    names = ["clean", *(["forward", "beamform", "parcellate"] if study.uses_sources else [])]
    names += ["orthogonalize"] if main_variant(study.config).orthogonalized else []
    steps = {name: _versioned(study, name, wildcards) for name in names}
    lowpass = study.config.section(Preprocess).lowpass
    # Resampling has already removed all that a low-pass at or above half the rate would.
    changes = {"sfreq": sfreq, "lowpass": lowpass if lowpass and lowpass < sfreq / 2 else None}
    steps["clean"]["cleaning"] |= changes
    if study.uses_sources and study.noise_files(wildcards):
        steps["beamform"]["noise_cleaning"] |= changes
    return steps


def report_inputs(study: Plan) -> dict[str, Any]:
    return {
        "sensitivity_recordings": RECORDINGS,
        "sensitivity_variants": VARIANTS,
        "sensitivity_figures": FIGURES,
    }
