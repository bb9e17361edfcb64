"""Which files make up a recording, by their names alone."""

import re
from itertools import count, takewhile
from pathlib import Path

from eigenrhythm.core.bids import sidecars_of

ARRAY_ENDINGS = (".npy", ".nc", ".csv", ".tsv")
KIT_ENDINGS = (".sqd", ".con")
_BY_ENDING = {".vhdr": (".eeg", ".dat", ".vmrk"), ".set": (".fdt",)}


def companions(path: Path) -> list[Path]:
    """The other files that are read with it."""
    if path.is_dir():
        found = sorted(file for file in path.iterdir() if not file.name.startswith("."))
    else:
        found = [path.with_suffix(ending) for ending in _BY_ENDING.get(path.suffix.lower(), ())]
        found += [*later_parts(path), *kit_files(path).values(), *bti_files(path).values()]
    return [file for file in [*found, *sidecars_of(path)] if file.is_file() and file != path]


def later_parts(path: Path) -> list[Path]:
    """Of a split FIF file, as BIDS or as MNE and Neuromag name them."""
    if path.suffix != ".fif":
        return []
    if "_split-01" in path.name:
        names = (path.name.replace("_split-01", f"_split-{n:02d}") for n in count(2))
    else:
        names = (f"{path.stem}-{n}.fif" for n in count(1))
    return list(takewhile(Path.exists, map(path.with_name, names)))


def first_part(path: Path) -> Path | None:
    """The file that this one continues, if there is one."""
    if path.suffix != ".fif":
        return None
    for name in (
        re.sub(r"_split-\d+", "_split-01", path.name),
        re.sub(r"-\d+\.fif$", ".fif", path.name),
    ):
        if name != path.name and path.with_name(name).exists():
            return path.with_name(name)
    return None


def kit_files(path: Path) -> dict[str, Path]:
    """Marker, fiducial and head-shape files whose names start like the recording's."""
    if path.suffix.lower() not in KIT_ENDINGS or not path.parent.is_dir():
        return {}
    others = [file for file in sorted(path.parent.iterdir()) if file.name.startswith(path.stem)]
    found = {}
    for kind in ("mrk", "elp", "hsp"):
        pattern = rf"[._-]{kind}(\.\w+)?"
        if matches := [
            f for f in others if re.fullmatch(pattern, f.name[len(path.stem) :].lower())
        ]:
            found[kind] = matches[0]
    return found


def bti_files(path: Path) -> dict[str, Path]:
    """A 4D/BTi recording is known by the config beside it, as its own name has no ending."""
    if not path.is_file() or ("," not in path.name and (path.suffix or "pdf" not in path.name)):
        return {}
    found = {}
    for kind, word, usual in (("config", "config", "config"), ("head_shape", "hs", "hs_file")):
        candidates = (path.with_name(path.name.replace("pdf", word)), path.with_name(usual))
        if file := next((each for each in candidates if each != path and each.is_file()), None):
            found[kind] = file
    return found if "config" in found else {}
