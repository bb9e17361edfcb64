"""The conda environment of `--sdm conda`: the pinned libraries, and this very package."""

import hashlib
import shlex
from pathlib import Path

from eigenrhythm.core.files import write_if_changed
from eigenrhythm.core.resources import workflow_root

_NAME = "eigenrhythm"


def pinned_environment() -> Path:
    return workflow_root() / "envs" / f"{_NAME}.yaml"


def linked_environment(cache: Path) -> Path:
    """A copy of the pins, beside a post-deploy script that links the running package into it.

    Snakemake moves that script before it runs it, so the package's place is written into its text.
    A link cannot go stale as an installed copy would, and needs no source to build from.
    """
    package = shlex.quote(str(Path(__file__).resolve().parents[1]))
    script = (
        "#!/bin/sh\nset -eu\n"
        """site=$(python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')\n"""
        f'ln -s {package} "$site/{_NAME}"\n'
    )
    folder = cache / f"conda-{hashlib.sha256(script.encode()).hexdigest()[:16]}"
    write_if_changed(folder / f"{_NAME}.post-deploy.sh", script)
    write_if_changed(folder / f"{_NAME}.yaml", pinned_environment().read_text(encoding="utf-8"))
    return folder / f"{_NAME}.yaml"
