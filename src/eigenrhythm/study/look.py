"""Looks at a study's new and changed files, and stores its choices. Planning runs this program."""

import json
import sys
import warnings
from pathlib import Path
from typing import Any

import mne

from eigenrhythm.core.files import write_json
from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.requests import bytes_in
from eigenrhythm.stages.cleaning.choices import AVERAGED, choose
from eigenrhythm.stages.cleaning.inspection import inspect
from eigenrhythm.stages.cleaning.settings import CleanSettings
from eigenrhythm.stages.inputs.opening import open_recording
from eigenrhythm.study.choices import read_choices
from eigenrhythm.study.config import Config
from eigenrhythm.study.config_file import config_from

_WORTH_A_WORD = 20  # files


def look(config: Config, files: dict[str, dict[str, Any]]) -> None:
    earlier, asked = read_choices(config), config.preprocess
    known = earlier.get("files", {})
    new = {name for name in files if known.get(name, {}).get("state") != files[name]["state"]}
    if len(new) >= _WORTH_A_WORD:
        print(f"Looking at the references and units of {len(new)} files.", flush=True)
    settings, facts = CleanSettings(**asked.for_cleaning(config.space == "sources")), {}
    for name, file in files.items():
        facts[name] = _facts(file, settings) if name in new else known[name]["facts"]
    choices = choose(facts, asked.average_reference, asked.units)
    if choices.average_reference and not earlier.get("average_reference"):
        print(AVERAGED)
    stored = {
        name: {
            "state": file["state"],
            "facts": facts[name],
            "settings": choices.own_settings(name, asked.units),
        }
        for name, file in files.items()
    }
    content = {"average_reference": choices.average_reference, "files": stored}
    write_json(config.output / paths.CHOICES, content)


def _facts(file: dict[str, Any], settings: CleanSettings) -> dict[str, Any]:
    events = Path(file["events"]) if file["events"] else None
    try:
        with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
            opened = open_recording(
                Path(file["path"]), file["sfreq"], events, None, False, file["axes"]
            )
            seen = inspect(opened.raw, settings, enforce=False)
            return seen.facts | {"header": _header(opened.raw, seen.types, Path(file["path"]))}
    except Exception:  # its own job meets the same fault, and says what it is
        return {}


def _header(raw: mne.io.BaseRaw, types: list[str], path: Path) -> dict[str, Any]:
    """As an `Extent` has it."""
    return {
        "seconds": float(raw.duration),
        "sensors": sum(kind in types for kind in raw.get_channel_types()),
        "recorded_samples": int(raw.n_times),
        "recorded_channels": len(raw.ch_names),
        "whole_megabytes": bytes_in(path) / 1e6 if raw.preload else 0,
    }


def main(order: str) -> int:
    given = json.loads(order)
    look(config_from(given["config"]), given["files"])
    return 0


if __name__ == "__main__":
    main(sys.stdin.read())
