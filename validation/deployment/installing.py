"""The package in a clean environment, outside the checkout."""

import os
import subprocess
import sys

from eigenrhythm.core.resources import workflow_root

_OURS = ("PYTHONPATH", "NUMBA_CACHE_DIR")
OUTSIDE = {name: value for name, value in os.environ.items() if name not in _OURS}


def wheel(folder):
    words = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(words, cwd=workflow_root(), check=True, capture_output=True)
    return next(folder.glob("*.whl"))


def install(source, folder):
    """The command. Only the package's own metadata says what comes with it; the pins keep the
    versions, so that its tables can be compared."""
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    pins = workflow_root() / "envs/requirements.txt"
    words = [folder / "bin/pip", "install", "--quiet", "--constraint", pins, source]
    subprocess.run(words, cwd=folder, env=OUTSIDE, check=True)
    return folder / "bin/eigenrhythm"
