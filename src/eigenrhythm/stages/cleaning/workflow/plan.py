"""Its own files in a study, and the settings and inputs of its steps."""

from typing import Any

from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.plan import Plan
from eigenrhythm.pipeline.recording import Recording
from eigenrhythm.stages.cleaning.settings import CleanSettings

EXCERPT = "{recording}_desc-excerpt_traces.nc"
DECISIONS = "{person}_desc-cleaning_components.nc"
COMPONENTS = "group/cleaning_components.tsv"
SESSION_PATTERN = r"sub-[A-Za-z0-9]+/(ses-[A-Za-z0-9]+/)?sub-[A-Za-z0-9]+(_ses-[A-Za-z0-9]+)?"
# A session is judged at a rate and with a filter of its own, before any of these apply.
LATER = {
    **dict.fromkeys(("highpass", "lowpass", "bad_segment_ratio", "rank", "duration")),
    **{"notch": [], "reject": {}, "average_reference": False},
}


def settings(study: Plan, step: str, wildcards: Any) -> dict[str, Any]:
    if step == "decompose":
        files = study.sessions.files[wildcards["person"]]
        return {
            "cleaning": study.cleaning | LATER,
            "files": [_file_settings(study, each) | _channels(study, each) for each in files],
            "atlas_sizes": study.atlas_sizes,
        }
    recording = study.recording(wildcards)
    corrections = {"corrections": own} if (own := study.sessions.corrections(recording)) else {}
    cleaning = study.cleaning | study.own_cleaning(recording)
    return {"cleaning": cleaning, **_file_settings(study, recording), **corrections}


def _file_settings(study: Plan, recording: Recording) -> dict[str, Any]:
    parts: dict[str, Any] = {
        "blocks": study.blocks(recording),
        "has_events": bool(recording.events),
    }
    parts["axes"] = list(recording.axes or ())
    own = {name: value for name, value in parts.items() if value}
    return {
        "file": study.sessions.first_of(recording).name,
        "recorded_sfreq": recording.sfreq,
        **own,
    }


def _channels(study: Plan, recording: Recording) -> dict[str, Any]:
    """With the number of the rule's inputs that are this file's."""
    own = study.sessions.corrections(recording)
    return {
        **({"cleaning": chosen} if (chosen := study.own_cleaning(recording)) else {}),
        "corrections": {name: own[name] for name in own if name.endswith("_channels")},
        "n_inputs": len(study.recording_files({"recording": recording.stem})),
    }


def session_inputs(study: Plan, wildcards: Any) -> dict[str, Any]:
    stems = (each.stem for each in study.sessions.files[wildcards["person"]])
    return {
        "recordings": [file for s in stems for file in study.recording_files({"recording": s})],
        "maxwell": study.maxwell_files,
        # Only the parcellation knows how many parcels the user's own atlas has.
        "parcellation": [paths.PARCELLATION] if study.atlas_files else [],
    }


def decisions_file(study: Plan, wildcards: Any) -> list[str]:
    if not CleanSettings(**study.cleaning).judges_sessions:
        return []
    return [DECISIONS.format(person=study.sessions.of(study.recording(wildcards)))]
