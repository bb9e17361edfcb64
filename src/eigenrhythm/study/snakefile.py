"""What the Snakefile calls."""

import atexit
import gc
import os
import shlex
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.io import ancient, temp

from eigenrhythm.core.errors import ConfigError, EigenrhythmError
from eigenrhythm.core.files import write_text
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.pipeline import handover, paths, warm
from eigenrhythm.pipeline.job import job_environment
from eigenrhythm.pipeline.order import WrittenOrder
from eigenrhythm.pipeline.rules import Rule, signed
from eigenrhythm.pipeline.written import job_name
from eigenrhythm.study import assembly, conda, outdated, passes, slurm_states
from eigenrhythm.study.config import Config
from eigenrhythm.study.config_file import config_from, load_config
from eigenrhythm.study.demo import prepare_demo
from eigenrhythm.study.plan import STEPS, Study
from eigenrhythm.study.snakemake_internals import (
    Invocation,
    compares_params,
    invocation,
    is_folder,
    lift_default_rate_limit,
    planned_logs,
    rules_that_only_wait,
    runs_jobs,
)
from eigenrhythm.study.tracking import Tracker

# New objects. A plan is millions that all stay, and at the usual 700 they are searched for garbage
# again and again.
_COLLECT_AFTER = 200_000


def is_module(workflow: Any) -> bool:
    return invocation(workflow).is_module


def open_study(workflow: Any, given: dict[str, Any]) -> Study:
    """The study of --configfile and --config; with no file, the demo; or a module's config."""
    gc.set_threshold(_COLLECT_AFTER)
    atexit.register(gc.freeze)  # nor are they searched once more at the end
    try:
        study = Study(_config(invocation(workflow), given))
    except EigenrhythmError as error:
        raise WorkflowError(str(error)) from None
    study.link_inputs()
    slurm_states.mend_plugin()
    _make_private(study.config.output / ".snakemake")
    if not (since := study.config.output / paths.SINCE).exists():
        since.parent.mkdir(parents=True, exist_ok=True)
        since.touch()
    # A dry run reads no recording, and a job's own Snakemake must go by what the first one chose.
    study.choices.may_look = lambda: runs_jobs(workflow)
    return study


def _make_private(folder: Path) -> None:
    """Git and DataLad then leave it out, with no change to any file of the user's."""
    if not (ignore := folder / ".gitignore").exists():
        write_text(ignore, "# This folder is private: it may name your files.\n*\n")


def _config(called: Invocation, given: dict[str, Any]) -> Config:
    if called.is_module:
        return _module_config(given, called.prefix)
    # Read again, because only the file itself knows what its relative paths are relative to.
    files = [Path(file) for file in called.config_files] or [prepare_demo(Path("results/demo"))]
    return load_config(files, called.config_flags)


def _module_config(given: dict[str, Any], prefix: str | None) -> Config:
    """A module may not change the working folder, so its prefix must lead to the output folder."""
    output = os.path.abspath(prefix or ".")
    config = config_from({"output": output} | given)
    if config.output != Path(output):
        raise ConfigError(f'Add this to the eigenrhythm module: prefix: "{config.output}"')
    return config


def conda_environment(workflow: Any, study: Study) -> str:
    if invocation(workflow).uses_conda:
        return str(conda.linked_environment(study.config.output / paths.CACHE))
    return str(conda.pinned_environment())


def command(workflow: Any) -> str:
    """What every rule runs. Snakemake's `script:` would add a third of a second to each job."""
    python = "python" if invocation(workflow).uses_conda else sys.executable
    script = workflow_root() / "scripts" / "step.py"
    program = shlex.join([python, "-I", "-S", handover.__file__, str(script)])
    escaped = program.replace("{", "{{").replace("}", "}}")
    return f"exec {escaped} {{log:q}} {{threads}} <<< {{params.order:q}}"


def tracked(workflow: Any, tracker: Tracker, rules: list[Rule]) -> list[Rule]:
    """The rules as Snakemake gets them."""

    def undated(file: str) -> str:
        """Dates are all that is left to go by, if the user's own flag says so."""
        return ancient(file) if compares_params(workflow) else file

    outputs = (files for rule in rules for files in rule.output.values())
    tracker.folders = {str(each) for each in outputs if is_folder(each)}
    return [tracker.for_snakemake(rule, undated) for rule in rules]


def order_of(workflow: Any, tracker: Tracker, step: str) -> Callable[..., WrittenOrder | str]:
    """Snakemake tracks no param that reads the job's files. It tracks `Tracker.param`."""
    config, own = tracker.study.config, partial(tracker.order, step)
    shared = {"step": STEPS[step].work.target, "rule": step, "seed": config.seed}
    shared |= {"folder": str(config.output)}
    return signed(
        lambda wildcards, input, output: (
            "" if workflow.dryrun else WrittenOrder(shared, own, wildcards, input, output)
        )
    )


def group_of(workflow: Any, step: str) -> Callable[[Any], str | None] | None:
    """Snakemake groups jobs only for a cluster, but would show them so in any dry run."""
    group = STEPS[step].group
    return signed(lambda wildcards: None if workflow.dryrun else group) if group else None


def marking_intermediates(tracker: Tracker) -> Callable[[str], str]:
    """For outputs that Snakemake may remove once every job that reads them is done."""

    def intermediate(path: str) -> str:
        tracker.intermediates.add(path)
        return path if tracker.study.keeps(path) else temp(path)

    return intermediate


def begin(workflow: Any, study: Study, rules: list[Rule]) -> None:
    if os.environ.pop(passes.MAY_ASK, None):
        shared = {rule.name: rule.waits_for for rule in rules if rule.waits_for}
        if waiting := rules_that_only_wait(workflow, shared):
            passes.ask_for_two(study.config.output, waiting)
    _make_private(study.config.output / paths.LOGS)
    study.save_config()
    lift_default_rate_limit(workflow)
    warm.start(job_environment())


def end(workflow: Any, study: Study) -> None:
    output = study.config.output
    shutil.rmtree(output / paths.SHARED_WORK, ignore_errors=True)
    planned = {job_name(output, log) for log in planned_logs(workflow)}
    if assembly.REPORT.name in planned:  # which needs all the others
        outdated.set_aside(study, planned)
