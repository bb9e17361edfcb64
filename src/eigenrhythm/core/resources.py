"""Where the workflow and its tables live: inside the wheel, or at the top of a checkout."""

import csv
from pathlib import Path


def workflow_root() -> Path:
    package = Path(__file__).resolve().parents[1]
    shipped = package / "_workflow"
    return shipped if shipped.is_dir() else package.parents[1]


def resource_rows(name: str) -> list[dict[str, str]]:
    with (workflow_root() / "resources" / name).open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table, delimiter="\t"))
