"""The recordings in a folder of no known layout, and a guess at who and what each is."""

import os
import re
from pathlib import Path

from eigenrhythm.core.bids import entities_of
from eigenrhythm.core.errors import EigenrhythmError
from eigenrhythm.core.recording_files import ARRAY_ENDINGS, KIT_ENDINGS, bti_files, first_part
from eigenrhythm.study.recordings import ENTITIES, read_participants

_ENDINGS = (".fif", ".fif.gz", ".edf", ".bdf", ".vhdr", ".set", ".gdf", ".cnt", *KIT_ENDINGS)
_FOLDERS = (".ds", ".mff")
_NOT_RECORDINGS = re.compile(
    r"[-_.](trans|fwd|cov|proj|ave|inv|bem|sol|src|ica|eve|annot|fiducials|head|info|mrk)\.(fif|sqd)|"
    r"empty[-_ ]?room|(^|[-_./])erm[-_./]|task-noise",
    re.IGNORECASE,
)
_TABLES = (".tsv", ".csv", ".xlsx")
_ABOUT_PEOPLE = re.compile("partic|subj|demog|people|info|covar", re.IGNORECASE)
_LEAST_ARRAY_BYTES = 20_000  # smaller text files are tables about the study
_NAMED = {"session": r"ses(?:sion)?[-_ ]?(\d+)", "run": r"run[-_ ]?(\d+)"}


def _entries(folder: Path) -> list[Path]:
    found = []
    for parent, folders, files in os.walk(folder):
        whole = [name for name in folders if name.endswith(_FOLDERS)]
        folders[:] = [name for name in folders if name not in whole and not name.startswith(".")]
        if ".snakemake" not in os.listdir(parent):  # which marks a folder of results
            found += [Path(parent, name) for name in whole + files if not name.startswith(".")]
        else:
            folders.clear()
    return sorted(found)


def find_recordings(folder: Path) -> list[Path]:
    """MATLAB files and plain arrays count only where there is nothing else."""
    entries = [
        path
        for path in _entries(folder)
        if not _NOT_RECORDINGS.search(path.relative_to(folder).as_posix()) and not first_part(path)
    ]
    recorded = [
        p for p in entries if p.name.lower().endswith((*_ENDINGS, *_FOLDERS)) or bti_files(p)
    ]
    arrays = (p for p in entries if p.suffix.lower() in (".mat", *ARRAY_ENDINGS))
    return recorded or [
        p for p in arrays if p.suffix not in _TABLES or p.stat().st_size > _LEAST_ARRAY_BYTES
    ]


def guess_entities(files: list[Path], folder: Path) -> tuple[list[dict[str, str]], bool]:
    """Subject, session, task and run of each; and whether they are a guess."""
    named = [
        {name: entities_of(file).get(short, "") for name, short in ENTITIES.items()}
        for file in files
    ]
    if all(each["subject"] for each in named) and _distinct(named):
        return named, False
    texts = [file.relative_to(folder).as_posix().removesuffix(".gz") for file in files]
    texts = [text.removesuffix(Path(text).suffix) for text in texts]
    guesses = _by_varying_parts(texts)
    if not _distinct(guesses):
        guesses = [
            dict.fromkeys(ENTITIES, "") | {"subject": text.replace("/", "_")} for text in texts
        ]
    return guesses, True


def _distinct(entities: list[dict[str, str]]) -> bool:
    return all(each["subject"] for each in entities) and len(
        {tuple(each.values()) for each in entities}
    ) == len(entities)


def _by_varying_parts(texts: list[str]) -> list[dict[str, str]]:
    """The first varying number is the person. Other words make the task, and numbers the run."""
    guesses, split = [dict.fromkeys(ENTITIES, "") for _ in texts], []
    for guess, text in zip(guesses, texts, strict=True):
        for name, pattern in _NAMED.items():
            if match := re.search(pattern, text, re.IGNORECASE):
                guess[name], text = match[1], re.sub(pattern, "", text, flags=re.IGNORECASE)
        split.append(re.findall(r"[^\W\d_]*\d+|[^\W\d_]+", text))
    if len({len(parts) for parts in split}) > 1:
        # Names of unlike form are compared by their first numbered part and all the rest.
        split = [_person_and_rest(parts) for parts in split]
    columns = list(dict.fromkeys(zip(*split, strict=True)))
    varying = [column for column in columns if len(set(column)) > 1]
    numbered = [column for column in varying if all(part[-1:].isdigit() for part in column)]
    person = next(iter(numbered + varying + columns), ("",) * len(texts))
    for index, guess in enumerate(guesses):
        guess["subject"] = person[index]
        for column in (each for each in varying if each != person):
            guess["run" if column in numbered else "task"] += column[index]
    return guesses


def _person_and_rest(parts: list[str]) -> list[str]:
    person = next((part for part in parts if part[-1].isdigit()), "")
    return [person, "".join(part for part in parts if part != person)]


def find_participants(folder: Path, subjects: set[str]) -> Path | None:
    """A table at the top of the folder that lists most of these people, once each."""
    named = (path for path in sorted(folder.iterdir()) if _ABOUT_PEOPLE.search(path.name))
    for table in (path for path in named if path.suffix.lower() in _TABLES):
        try:
            if 2 * len(subjects & set(read_participants(table))) > len(subjects):
                return table
        except EigenrhythmError:
            continue
    return None
