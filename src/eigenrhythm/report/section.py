"""What each method's section of the page has in common."""

from pathlib import Path
from typing import Any

from eigenrhythm.study.result_tables import read_table


def figures_of(group: str, per_recording: list[str]) -> dict[str, Any]:
    recovery = Path(group, "recovery.tsv")
    return {
        "figures": Path(group),
        "recording_figures": list(map(Path, per_recording)),
        "recovery": read_table(str(recovery)) if recovery.exists() else None,
    }
