"""The recordings that a config asks for, and everything that is wrong with the list."""

from dataclasses import replace
from pathlib import Path

from eigenrhythm.core.bids import entities_of
from eigenrhythm.core.errors import ConfigError
from eigenrhythm.core.recording_files import first_part
from eigenrhythm.study.config import Config, Input
from eigenrhythm.study.layouts import bids_recordings, hcp_recordings
from eigenrhythm.study.recordings import ENTITIES, Recording, label, table_recordings

_PROBLEMS_SHOWN = 20


def list_recordings(config: Config) -> tuple[list[Recording], list[str]]:
    """Sorted by name, so that the order of the rows changes no result."""
    source = config.input
    if source.bids:
        found, problems = bids_recordings(source.bids, source.empty_rooms)
    elif source.hcp:
        found, problems = hcp_recordings(source.hcp)
    else:
        found, problems = table_recordings(source.origin)
    reasons, unknown = _exclusions(source, list(found.values()))
    problems += unknown + _unknown_choices(source, list(found.values()))
    found = {
        where: _completed(each, config, reasons)
        for where, each in found.items()
        if _selected(each, source)
    }
    for where, recording in found.items():
        if recording.exclude or config.simulation or not (faults := _faults(recording)):
            continue
        if config.on_error == "skip":
            found[where] = replace(recording, exclude=" ".join(faults))
        else:
            problems += [f"{where} ({recording.name}): {fault}" for fault in faults]
    problems += _clashes({where: each for where, each in found.items() if not each.exclude})
    if not problems and all(recording.exclude for recording in found.values()):
        example = sorted({recording.exclude for recording in found.values()})[:1]
        problems.append(" ".join(["every recording is excluded, or none is selected.", *example]))
    return sorted(found.values(), key=lambda recording: recording.name), problems


def require_none(problems: list[str], origin: Path) -> None:
    if problems:
        more = len(problems) - _PROBLEMS_SHOWN
        rest = [f"and {more} more; eigenrhythm check lists them all."] if more > 0 else []
        heading = f"The recordings of {origin} have problems:"
        raise ConfigError("\n  ".join([heading, *problems[:_PROBLEMS_SHOWN], *rest]))


def _value(recording: Recording, key: str) -> str:
    if key in ENTITIES:
        return recording.entities[key]
    path = recording.path
    return path.parent.name if key == "datatype" else entities_of(path).get(key, "")


def _wanted(source: Input) -> dict[str, list[str]]:
    return {
        key: [value.removeprefix(f"{ENTITIES.get(key, key)}-") for value in values]
        for key, values in source.select.items()
    }


def _selected(recording: Recording, source: Input) -> bool:
    return all(_value(recording, key) in values for key, values in _wanted(source).items())


def _exclusions(source: Input, recordings: list[Recording]) -> tuple[dict[str, str], list[str]]:
    """Reasons by recording. A name that is no recording's own, as sub-01, is all that have it."""
    parts = {each.name: set(each.name.split("_")) for each in recordings}
    reasons, problems = dict[str, str](), []
    for name, reason in source.exclude.items():
        named = [name] if name in parts else [n for n in parts if set(name.split("_")) <= parts[n]]
        reasons |= dict.fromkeys(named, reason)
        if parts and not named:
            problems.append(f"input.exclude names {name}, but names here look like {min(parts)}.")
    return reasons, problems


def _unknown_choices(source: Input, recordings: list[Recording]) -> list[str]:
    problems = []
    for key, values in _wanted(source).items():
        present = sorted({_value(each, key) for each in recordings} - {""})
        if absent := [value for value in values if value not in present]:
            problems.append(
                f"input.select asks for the {key} {', '.join(absent)}, and those present are: "
                f"{', '.join(present[:_PROBLEMS_SHOWN]) or 'none'}."
            )
    return problems


def _completed(recording: Recording, config: Config, reasons: dict[str, str]) -> Recording:
    """With what the config says about it, and without the files that no step will read."""
    source, subject = config.input, recording.entities["subject"]
    recording = replace(
        recording,
        exclude=recording.exclude or reasons.get(recording.name, ""),
        sfreq=recording.sfreq or source.sfreq,
    )
    if config.space == "channels":
        return replace(recording, anatomy=None, trans=None, forward=None)
    if source.subjects_dir and not recording.anatomy:
        plain, prefixed = (source.subjects_dir / name for name in (subject, f"sub-{subject}"))
        return replace(recording, anatomy=plain if plain.is_dir() else prefixed)
    return recording


def _faults(recording: Recording) -> list[str]:
    faults = [f"{file} does not exist." for file in recording.named_paths if not file.exists()]
    if first := first_part(recording.path):
        faults.append(f"{recording.path.name} continues {first.name}. List only the first part.")
    if recording.trans and not recording.anatomy:
        faults.append("A trans file needs its FreeSurfer folder, in the column anatomy.")
    return faults


def _clashes(listed: dict[str, Recording]) -> list[str]:
    problems, names, files, people = [], dict[str, str](), dict[Path, str](), dict[str, str]()
    for where, recording in listed.items():
        subject = recording.entities["subject"]
        # Some file systems ignore case.
        if (first := names.setdefault(recording.name.lower(), where)) != where:
            problems.append(
                f"{first} and {where} are both {recording.name}. Tell them apart by session, "
                "task or run, or choose one with input.select."
            )
        elif (other := people.setdefault(label(subject).lower(), subject)) != subject:
            problems.append(
                f"{where}: the subjects {other} and {subject} would share a folder. Spell one "
                "person one way, and let two differ in a letter or digit."
            )
        if (first := files.setdefault(recording.path.resolve(), where)) != where:
            problems.append(f"{first} and {where} name the same file. Remove one.")
    return problems
