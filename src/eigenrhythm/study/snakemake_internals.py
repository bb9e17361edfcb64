"""All that is needed of Snakemake and that its public interface does not give.

For these, pyproject.toml bounds its version. Raise the bound when tests/cli/test_snakemake.py
passes with a newer one.
"""

from dataclasses import dataclass
from typing import Any

LOCKS, RECORDS = ".snakemake/locks", ".snakemake/metadata"
_DEFAULT_JOBS_PER_SECONDS = (100, 1)


@dataclass(frozen=True)
class Invocation:
    """How the Snakefile that is being read was called."""

    is_module: bool
    prefix: str | None  # of a module's paths
    config_files: list[str]
    config_flags: dict[str, Any]  # of --config
    uses_conda: bool


def invocation(workflow: Any) -> Invocation:
    methods = workflow.deployment_settings.deployment_method
    return Invocation(
        not workflow.modifier.is_main_snakefile(),
        workflow.modifier.path_modifier.prefix,
        [str(file) for file in workflow.configfiles],
        dict(workflow.config_settings.config),
        any(method.name == "CONDA" for method in methods),
    )


def runs_jobs(workflow: Any) -> bool:
    """Known only once jobs are planned. Not so in a dry run, or in a job's own Snakemake."""
    is_executing = workflow.executor_plugin is not None and not workflow.dryrun
    return bool(workflow.is_main_process and is_executing)


def lift_default_rate_limit(workflow: Any) -> None:
    """While there is a limit, Snakemake 9.27 starts another endless timer for each finished job,
    and these starve the jobs of a large study. No flag turns it off. A user's own limit stays."""
    limit = workflow.scheduler.job_rate_limiter
    if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_JOBS_PER_SECONDS:
        workflow.scheduler.job_rate_limiter = None
