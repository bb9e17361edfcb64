"""Whose each file of a plain folder is, and what `init` says about that guess."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from eigenrhythm.pipeline.recording import ENTITIES, Recording
from eigenrhythm.stages.inputs.layouts import versions
from eigenrhythm.stages.inputs.layouts.who_is_who import guess_entities
from eigenrhythm.study.survey import Survey

_SHOWN = 6


def named_recordings(
    found: list[Recording], surveys: list[Survey], data: Path, table: Path
) -> tuple[list[Recording], list[Survey], list[str]]:
    """With one version of each recording. `surveys` are of those that are not excluded."""
    seen = dict(zip((each.path for each in found if not each.exclude), surveys, strict=True))
    copies = versions.versions_by_name(list(seen), data)
    rest = versions.rawest_first([file for file in seen if file not in copies], data)
    alike = versions.versions_by_samples([seen[file].sketch for file in rest])
    copies |= {rest[later]: rest[first] for later, first in alike.items()}
    found = [each for each in found if each.path not in copies]
    guesses, doubts = guess_entities([each.path for each in found], data)
    named = [
        replace(each, entities={name: guess.pop(name) for name in ENTITIES}, covariates=guess)
        for guess, each in zip(guesses, found, strict=True)
    ]
    said = [] if doubts is None else list(_about_the_guess(named, table))
    for done, files in (doubts or {}).items():
        said.append(f"These names do not settle who is who: {_listed(files, data)}. {done}")
    if copies:
        said.append(
            f"Not listed, as they are other versions of listed recordings: "
            f"{_listed(list(copies), data)} (of {_listed(list(copies.values()), data)}). To "
            "analyse them instead, change the paths in the table."
        )
    return named, [seen[file] for file in seen if file not in copies], said


def _listed(files: list[Path], data: Path) -> str:
    more = f" and {len(files) - _SHOWN} more" if len(files) > _SHOWN else ""
    return ", ".join(str(file.relative_to(data)) for file in files[:_SHOWN]) + more


def _about_the_guess(recordings: list[Recording], table: Path) -> Iterator[str]:
    example = recordings[0]
    yield (
        f"Who is who was guessed from the file names: {example.path.name} became "
        f"{example.name}. Check {table}, and edit it where the guess is wrong."
    )
    if groups := sorted({each.covariates.get("group", "") for each in recordings} - {""}):
        yield (
            f"{', '.join(groups)} were taken for groups of different people. If they are "
            "conditions of the same people, give those one subject, and a task."
        )
