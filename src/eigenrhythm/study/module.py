"""What another Snakemake workflow needs to import this one as a module."""

from pathlib import Path
from typing import Any

from eigenrhythm.core.files import PathLike
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.study.config_file import load_config


def snakefile() -> str:
    """The path of the workflow's Snakefile."""
    return str(workflow_root() / "Snakefile")


def read_config(path: PathLike) -> dict[str, Any]:
    """A study's config, checked, with its defaults filled in and its paths made absolute."""
    return load_config([Path(path)]).model_dump(mode="json")
