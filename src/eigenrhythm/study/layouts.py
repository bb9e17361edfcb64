"""The recordings of a BIDS data set or of an HCP download, found by their names."""

import json
import re
from datetime import date
from pathlib import Path

from eigenrhythm.core.bids import DATATYPES, entities_of, sidecars_of
from eigenrhythm.core.errors import ConfigError
from eigenrhythm.core.recording_files import first_part
from eigenrhythm.core.text import read_text
from eigenrhythm.study.recordings import ENTITIES, Listing, Recording
from eigenrhythm.study.user_tables import read_rows

_RAW = re.compile(r"_(meg|eeg|ieeg)(\.(fif|ds|con|sqd|edf|bdf|vhdr|set))?$")
# What MNE-BIDS-Pipeline leaves, best first.
_CLEANED = (r"_proc-clean(_split-01)?_raw\.fif$", r"_proc-clean(_split-01)?_epo\.fif$")
_HCP_REST = re.compile(r"(\w+?)_MEG_(\d+)-Restin_rmegpreproc\.mat")


def bids_recordings(root: Path, empty_rooms: bool) -> Listing:
    folders = [
        f
        for kind in DATATYPES
        for level in ("sub-*", "sub-*/ses-*")
        for f in root.glob(f"{level}/{kind}")
    ]
    files = sorted(file for folder in folders for file in folder.iterdir() if not first_part(file))
    for pattern in (*_CLEANED, _RAW):
        if chosen := [
            file for file in files if file.name.startswith("sub-") and re.search(pattern, file.name)
        ]:
            break
    else:
        raise ConfigError(
            f"{root} holds no MEG or EEG recording named as BIDS or MNE-BIDS-Pipeline name them. "
            "Check input.bids, or list the files in input.recordings."
        )
    rooms = [file for file in chosen if _is_empty_room(file)]
    found = {}
    for file in sorted(set(chosen) - set(rooms)):
        entities = {name: entities_of(file).get(short, "") for name, short in ENTITIES.items()}
        is_meg = empty_rooms and file.parent.name == "meg"
        noise = _empty_room(file, root, rooms) if is_meg else None
        found[str(file.relative_to(root))] = Recording(entities, file, noise=noise)
    return found, []


def _is_empty_room(file: Path) -> bool:
    return entities_of(file)["sub"] == "emptyroom" or entities_of(file).get("task") == "noise"


def _empty_room(file: Path, root: Path, rooms: list[Path]) -> Path | None:
    """The one that its sidecar names, or else its session's own, or else the nearest in date."""
    for sidecar in reversed([each for each in sidecars_of(file) if each.name.endswith("meg.json")]):
        try:
            named = json.loads(read_text(sidecar)).get("AssociatedEmptyRoom")
        except json.JSONDecodeError as error:
            raise ConfigError(f"{sidecar} is not valid JSON ({error}). Correct it.") from None
        if named and named != "n/a":
            first = named if isinstance(named, str) else named[0]
            return root / first.removeprefix("bids::").lstrip("/")
    if beside := [room for room in rooms if room.parent == file.parent]:
        return beside[0]
    dated = {day: room for room in rooms if (day := _day(entities_of(room).get("ses", "")))}
    if not dated or not (recorded := _recorded_on(file)):
        return None
    return dated[min(dated, key=lambda day: abs(day - recorded))]


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text[:10])
    except ValueError:
        return None


def _recorded_on(file: Path) -> date | None:
    rows = (
        row.cells
        for scans in file.parents[1].glob("*_scans.tsv")
        for row in read_rows(scans, ("filename",))
    )
    return next(
        (_day(row.get("acq_time", "")) for row in rows if row["filename"].endswith(file.name)), None
    )


def hcp_files(root: Path) -> list[Path]:
    """Packages may be unpacked into one tree, or each into a folder of its own."""
    pattern = "MEG/Restin/rmegpreproc/*_rmegpreproc.mat"
    found = (file for depth in ("", "*/", "*/*/") for file in root.glob(depth + pattern))
    return sorted(file for file in found if _HCP_REST.fullmatch(file.name))


def hcp_recordings(root: Path) -> Listing:
    found = {}
    for file in hcp_files(root):
        subject, run = _HCP_REST.findall(file.name)[0]
        usual = file.parents[2] / "anatomy"
        anatomy = usual if usual.is_dir() else next(root.glob(f"*/{subject}/MEG/anatomy"), usual)
        entities = {"subject": subject, "session": "", "task": "rest", "run": run}
        found[str(file.relative_to(root))] = Recording(entities, file, anatomy=anatomy)
    if not found:
        raise ConfigError(
            f"{root} holds no <subject>/MEG/Restin/rmegpreproc/*_rmegpreproc.mat. Unpack HCP's "
            "preprocessed resting-state packages there."
        )
    return found, []
