"""BIDS file names, and where a file's data set and sidecars are. Nothing heavy is imported."""

import re
from pathlib import Path

DATATYPES = ("meg", "eeg", "ieeg")


def entities_of(path: Path) -> dict[str, str]:
    """By short name, as `sub` and `task`."""
    return dict(re.findall(r"(?:^|_)([a-z]+)-([A-Za-z0-9+]+)(?=_|\.|$)", path.name))


def root_of(path: Path) -> Path | None:
    """The data set in which this is a raw recording, if there is one."""
    entities, suffix = entities_of(path), path.name.partition(".")[0].rpartition("_")[2]
    depth = 3 if "ses" in entities else 2
    if "sub" not in entities or suffix not in DATATYPES or len(path.parents) <= depth:
        return None
    root = path.parents[depth]
    return root if (root / "dataset_description.json").is_file() else None


def sidecars_of(path: Path) -> list[Path]:
    """Tables and JSON files that apply to a recording, from its root down to its own folder."""
    if (root := root_of(path)) is None:
        return []
    own, folders = entities_of(path).items(), [f for f in path.parents if f.is_relative_to(root)]
    endings = ("channels.tsv", "events.tsv", "electrodes.tsv", "coordsystem.json")
    return [
        file
        for folder in reversed(folders)
        for file in sorted(folder.iterdir())
        if file.name.endswith((*endings, f"{path.parent.name}.json"))
        and {item for item in entities_of(file).items() if item[0] != "space"} <= own
    ]
