"""The commented default config, the JSON schema and the reference page, from the config model."""

import json
from pathlib import Path

from pydantic.fields import FieldInfo

from eigenrhythm.core.resources import workflow_root
from eigenrhythm.study.config import Config
from eigenrhythm.study.config_file import all_settings, section_of

_GENERATED = "Generated from the config model by `make docs`."
_INTRODUCTION = f"""# Config reference

<!-- {_GENERATED} -->

Only `input` is required. Relative paths are relative to the file that holds them, and an
unknown key is refused with the nearest valid name. [`config/default.yaml`](../config/default.yaml)
holds these settings as a file to copy; `config/` also has examples.

| Key | Default | Meaning |
|---|---|---|
"""


def _default(field: FieldInfo) -> str:
    return json.dumps(field.default, default=str).replace('"', "")


def default_yaml() -> str:
    lines = [f"# Every setting, at its default. {_GENERATED}"]
    for key, field in all_settings():
        if key.startswith("simulation"):
            continue
        indent, name = "  " * key.count("."), key.rpartition(".")[2]
        value = " recordings.tsv" if key == "input.recordings" else f" {_default(field)}"
        lines += [] if indent else [""]
        lines.append(f"{indent}# {field.description}")
        lines.append(f"{indent}{name}:{'' if section_of(field.annotation) else value}")
    return "\n".join(lines) + "\n"


def reference_page() -> str:
    rows = []
    for key, field in all_settings():
        if section_of(field.annotation):
            rows.append(f"| **{key}** | | {field.description} |\n")
        else:
            rows.append(f"| `{key}` | `{_default(field)}` | {field.description} |\n")
    return _INTRODUCTION + "".join(rows)


def generated_files() -> dict[Path, str]:
    root = workflow_root()
    return {
        root / "config" / "default.yaml": default_yaml(),
        root / "workflow" / "config.schema.json": json.dumps(Config.model_json_schema(), indent=2)
        + "\n",
        root / "docs" / "config.md": reference_page(),
    }


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text, encoding="utf-8")
