"""What the Snakefile calls."""

from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError

from eigenrhythm.core.errors import EigenrhythmError
from eigenrhythm.study.config_file import load_config
from eigenrhythm.study.demo import prepare_demo
from eigenrhythm.study.plan import Study


def open_study(workflow: Any) -> Study:
    """The study of --configfile and --config; with no file, the demo."""
    try:
        # Read again, because only the file itself knows what its relative paths are relative to.
        files = [Path(file) for file in workflow.configfiles] or [
            prepare_demo(Path("results/demo"))
        ]
        return Study(load_config(files, dict(workflow.config_settings.config)))
    except EigenrhythmError as error:
        raise WorkflowError(str(error)) from None
