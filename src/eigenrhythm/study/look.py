"""Looks at a study's new and changed files, and stores its choices. Planning runs this program."""

import json
import sys
import warnings
from pathlib import Path
from typing import Any

import mne

from eigenrhythm.core.files import write_json
from eigenrhythm.pipeline import paths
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
            return inspect(opened.raw, settings, enforce=False).facts
    except Exception:  # its own job meets the same fault, and says what it is
        return {}


if __name__ == "__main__":
    given = json.load(sys.stdin)
    look(config_from(given["config"]), given["files"])
