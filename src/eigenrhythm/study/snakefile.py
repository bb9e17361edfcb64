"""What the Snakefile calls."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.io import temp
from snakemake.settings.types import DeploymentMethod

from eigenrhythm.core.errors import ConfigError, EigenrhythmError
from eigenrhythm.pipeline import paths, warm
from eigenrhythm.pipeline.job import job_environment
from eigenrhythm.study import conda
from eigenrhythm.study.config import Config
from eigenrhythm.study.config_file import config_from, load_config
from eigenrhythm.study.demo import prepare_demo
from eigenrhythm.study.plan import STEPS, Study

_DEFAULT_JOBS_PER_SECONDS = (100, 1)


def is_module(workflow: Any) -> bool:
    return not workflow.modifier.is_main_snakefile()


def open_study(workflow: Any, given: dict[str, Any]) -> Study:
    """The study of --configfile and --config; with no file, the demo; or a module's config."""
    try:
        study = Study(_config(workflow, given))
    except EigenrhythmError as error:
        raise WorkflowError(str(error)) from None
    study.link_inputs()
    study.choices.may_look = lambda: _runs_jobs(workflow)
    return study


def _runs_jobs(workflow: Any) -> bool:
    """Known only once jobs are planned. A dry run reads no recording, and a job's own Snakemake
    must go by what the first one chose."""
    is_executing = workflow.executor_plugin is not None and not workflow.dryrun
    return bool(workflow.is_main_process and is_executing)


def _config(workflow: Any, given: dict[str, Any]) -> Config:
    if is_module(workflow):
        return _module_config(given, workflow.modifier.path_modifier.prefix)
    # Read again, because only the file itself knows what its relative paths are relative to.
    files = [Path(file) for file in workflow.configfiles] or [prepare_demo(Path("results/demo"))]
    return load_config(files, dict(workflow.config_settings.config))


def _module_config(given: dict[str, Any], prefix: str | None) -> Config:
    """A module may not change the working folder, so its prefix must lead to the output folder."""
    output = os.path.abspath(prefix or ".")
    config = config_from({"output": output} | given)
    if config.output != Path(output):
        raise ConfigError(f'Add this to the eigenrhythm module: prefix: "{config.output}"')
    return config


def _uses_conda(workflow: Any) -> bool:
    return DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method


def conda_environment(workflow: Any, study: Study) -> str:
    if _uses_conda(workflow):
        return str(conda.linked_environment(study.config.output / paths.CACHE))
    return str(conda.pinned_environment())


def for_scripts(workflow: Any, study: Study) -> dict[str, Any]:
    """What a script gets as `snakemake.config`. Its settings come as params, which are tracked."""
    steps = {name: each.work.target for name, each in STEPS.items()}
    return {"seed": study.config.seed, "in_conda": _uses_conda(workflow), "steps": steps}


def group_of(workflow: Any, step: str) -> Callable[[Any], str | None]:
    """Snakemake groups jobs only for a cluster, but would show them so in any dry run."""
    return lambda wildcards: None if workflow.dryrun else STEPS[step].group


def marking_intermediates(study: Study) -> Callable[[str], str]:
    """For outputs that Snakemake may remove once every job that reads them is done."""
    return lambda path: path if study.keeps(path) else temp(path)


def begin(workflow: Any, study: Study) -> None:
    study.save_config()
    _lift_default_rate_limit(workflow.scheduler)
    warm.start(job_environment())


def end(study: Study) -> None:
    shutil.rmtree(study.config.output / paths.SHARED_WORK, ignore_errors=True)


def _lift_default_rate_limit(scheduler: Any) -> None:
    """While there is a limit, Snakemake 9.27 starts another endless timer for each finished job,
    and these starve the jobs of a large study. No flag turns it off. A user's own limit stays."""
    limit = getattr(scheduler, "job_rate_limiter", None)
    if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_JOBS_PER_SECONDS:
        scheduler.job_rate_limiter = None
