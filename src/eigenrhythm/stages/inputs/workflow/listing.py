"""The recordings that a config asks for, and everything that is wrong with the list."""

import math
from dataclasses import replace
from pathlib import Path

from eigenrhythm.core.bids import entities_of
from eigenrhythm.core.errors import ConfigError
from eigenrhythm.core.recording_files import first_part, unfetched
from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.recording import ENTITIES, Recording, label, named_by
from eigenrhythm.stages.inputs.layouts.known import bids_recordings, hcp_recordings
from eigenrhythm.stages.inputs.tables.recordings import table_recordings
from eigenrhythm.stages.inputs.workflow import splitting
from eigenrhythm.stages.inputs.workflow.config import Input

_PROBLEMS_SHOWN = 20
_OVERLAP_SECONDS = 1.0  # less is a matter of rounding


def list_recordings(
    config: Settings, is_simulated: bool = False
) -> tuple[list[Recording], list[str]]:
    """Sorted by name, so that the order of the rows changes no result."""
    source = config.section(Input)
    if source.bids:
        found, problems = bids_recordings(source.bids, source.empty_rooms)
    elif source.hcp:
        found, problems = hcp_recordings(source.hcp)
    else:
        found, problems = table_recordings(source.origin)
    found = splitting.by_condition(splitting.one_spelling(found), list(source.conditions))
    chosen = splitting.told_apart({w: each for w, each in found.items() if _selected(each, source)})
    reasons, unknown = _exclusions(source, found | chosen)
    problems += unknown + _unknown_choices(source, list(found.values()))
    found = {
        where: _completed(each, config, reasons.get(where, "")) for where, each in chosen.items()
    }
    for where, recording in found.items():
        if recording.exclude or is_simulated or not (faults := _faults(recording)):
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


def _values(recording: Recording, key: str) -> set[str]:
    """A condition also answers to the task of its file."""
    if key in ENTITIES:
        return {recording.entities[key], recording.as_listed(key)}
    path = recording.path
    if key == "datatype":
        return {path.parent.name.lower()}
    return {recording.as_listed(key) or entities_of(path).get(key, "")}


def _has(values: set[str], wanted: list[str]) -> bool:
    return not {each.casefold() for each in values}.isdisjoint(map(str.casefold, wanted))


def _wanted(source: Input) -> dict[str, list[str]]:
    return {
        key: [value.removeprefix(f"{ENTITIES.get(key, key)}-") for value in values]
        for key, values in source.select.items()
    }


def _selected(recording: Recording, source: Input) -> bool:
    return all(_has(_values(recording, key), values) for key, values in _wanted(source).items())


def _exclusions(source: Input, found: dict[str, Recording]) -> tuple[dict[str, str], list[str]]:
    """Reasons by listing."""
    reasons, problems = dict[str, str](), []
    for name, reason in source.exclude.items():
        named = named_by(name, found)
        reasons |= dict.fromkeys(named, reason)
        if found and not named:
            example = min(each.name for each in found.values())
            problems.append(f"input.exclude names {name}, but names here look like {example}.")
    return reasons, problems


def _unknown_choices(source: Input, recordings: list[Recording]) -> list[str]:
    problems = []
    for key, values in _wanted(source).items():
        present = sorted({value for each in recordings for value in _values(each, key)} - {""})
        if absent := [value for value in values if not _has(set(present), [value])]:
            problems.append(
                f"input.select asks for the {key} {', '.join(absent)}, and those present are: "
                f"{', '.join(present[:_PROBLEMS_SHOWN]) or 'none'}."
            )
    return problems


def _completed(recording: Recording, config: Settings, reason: str) -> Recording:
    """With what the config says about it, and without the files that no step will read."""
    source, subject = config.section(Input), recording.entities["subject"]
    recording = replace(
        recording,
        exclude=recording.exclude or reason,
        sfreq=recording.sfreq or source.sfreq,
        axes=tuple(source.axes) if source.axes else None,
    )
    if config.space == "channels":
        return replace(recording, anatomy=None, trans=None, forward=None)
    if source.subjects_dir and not recording.anatomy:
        plain, prefixed = (source.subjects_dir / name for name in (subject, f"sub-{subject}"))
        return replace(recording, anatomy=plain if plain.is_dir() else prefixed)
    return recording


def _faults(recording: Recording) -> list[str]:
    absent = (file for file in recording.named_paths if not file.exists())
    faults = [unfetched(file) or f"{file} does not exist." for file in absent]
    if first := first_part(recording.path):
        faults.append(f"{recording.path.name} continues {first.name}. List only the first part.")
    if recording.trans and not recording.anatomy:
        faults.append("A trans file needs its FreeSurfer folder, in the column anatomy.")
    return faults


def _clashes(listed: dict[str, Recording]) -> list[str]:
    problems, names, people = [], dict[str, str](), dict[str, str]()
    files = dict[Path, list[str]]()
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
        earlier = files.setdefault(recording.path.resolve(), [])
        if twin := next((each for each in earlier if _overlap(listed[each], recording)), None):
            problems.append(
                f"{twin} and {where} name the same file, and share some of its time. Remove one, "
                "or part them with the columns start and stop, or with input.conditions."
            )
        earlier.append(where)
    return problems


def _overlap(first: Recording, second: Recording) -> bool:
    """Whether two recordings of one file may have time in common."""
    if first.condition and second.condition and first.condition != second.condition:
        return False
    start = max(each.start or 0 for each in (first, second))
    stop = min(each.stop or math.inf for each in (first, second))
    if first.events != second.events and all(spans := [_bad_spans(first), _bad_spans(second)]):
        # Each table marks the other's time as bad. They cannot tell where the file ends.
        stop = min(stop, max(end for own in spans for _, end in own))
        for onset, end in sorted(spans[0] + spans[1]):
            start = max(start, end) if onset < start + _OVERLAP_SECONDS else start
    return stop - start >= _OVERLAP_SECONDS


def _bad_spans(recording: Recording) -> list[tuple[float, float]]:
    from eigenrhythm.stages.inputs.tables.events import read_events  # it loads pandas

    if not (recording.events and recording.events.is_file()):
        return []
    rows = read_events(recording.events).dropna().itertuples(index=False)
    return [(at, at + length) for at, length, label in rows if label.lower().startswith("bad")]
