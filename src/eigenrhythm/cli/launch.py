"""Starting Snakemake on a checked study, and summing up how it went."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

from eigenrhythm.core.files import write_if_changed
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.study import paths
from eigenrhythm.study.config import Config
from eigenrhythm.study.config_file import load_config
from eigenrhythm.study.job import FAILURE_MARK, UNUSABLE_MARK
from eigenrhythm.study.plan import Study

_DRY_RUN = {"-n", "--dry-run", "--dryrun"}


def run_study(config_file: Path, flags: list[str]) -> int:
    study = Study(load_config([config_file]))
    output = study.config.output
    for problem, ids in study.unmatched_participants().items():
        print(f"Warning: {problem}: {', '.join(ids)}.", file=sys.stderr)
    while True:
        code, unusable, others = _attempt(study, flags)
        names = {failure.partition(" ")[0] for failure in unusable}
        if study.config.on_error == "stop" or others or not 0 < len(names) < len(study.recordings):
            break
        print("\nGoing on without:", *unusable, sep="\n- ", file=sys.stderr)
        study = Study(_without(study.config, _reasons(unusable)))
    if code:
        _sum_up(study.config, unusable, others)
    elif (output / paths.REPORT).exists() and not _DRY_RUN.intersection(flags):
        for recording in study.excluded:
            print(f"Left out: {recording.name}: {recording.exclude}")
        print(f"Report: {output / paths.REPORT}")
    return code


def _without(config: Config, reasons: dict[str, str]) -> Config:
    source = config.input.model_copy(update={"exclude": config.input.exclude | reasons})
    return config.model_copy(update={"input": source})


def _reasons(failures: list[str]) -> dict[str, str]:
    return {failure.partition(" ")[0]: failure.partition("): ")[2] for failure in failures}


def _attempt(study: Study, flags: list[str]) -> tuple[int, list[str], list[str]]:
    """Snakemake's exit code, the failures that lie in a recording's data, and the others."""
    output = study.config.output
    before = _log_times(output)
    environment = os.environ | {"XDG_CACHE_HOME": str(output / paths.CACHE)}
    with subprocess.Popen(_command(study, flags), env=environment) as snakemake:
        try:
            code = snakemake.wait()
        except KeyboardInterrupt:
            snakemake.wait()  # it was interrupted too, and is removing half-made files
            raise
    logs = [log for log, time in _log_times(output).items() if code and before.get(log) != time]
    lines = [line for log in logs for line in log.read_text(encoding="utf-8").splitlines()]
    unusable, others = (
        [line.removeprefix(mark) for line in lines if line.startswith(mark)]
        for mark in (UNUSABLE_MARK, FAILURE_MARK)
    )
    return code, unusable, others


def _command(study: Study, flags: list[str]) -> list[str]:
    output, root = study.config.output, workflow_root()
    # Snakemake gets the config as checked, in a file that no later run changes under its jobs.
    resolved = study.config.model_dump_json()
    file = (
        output / paths.CACHE / f"config-{hashlib.sha256(resolved.encode()).hexdigest()[:16]}.json"
    )
    write_if_changed(file, resolved)
    return [
        *(sys.executable, "-m", "snakemake"),
        *("--snakefile", str(root / "Snakefile")),
        *("--workflow-profile", str(root / "workflow" / "profiles" / "default")),
        *("--configfile", str(file)),
        *("--directory", str(output)),
        *flags,
    ]


def _log_times(output: Path) -> dict[Path, int]:
    return {log: log.stat().st_mtime_ns for log in sorted((output / paths.LOGS).rglob("*.log"))}


def _sum_up(config: Config, unusable: list[str], others: list[str]) -> None:
    if not unusable and not others:
        return
    print("\nThe study did not finish:", *unusable, *others, sep="\n- ", file=sys.stderr)
    advice = "Finished steps are kept. Put this right, and run the same command again."
    if unusable:
        example = f"input.exclude, as {{{next(iter(_reasons(unusable)))}: REASON}}"
        where = "the table's exclude column" if config.input.recordings else example
        advice += f" To leave a recording out, give a reason in {where}"
        advice += ", or set on_error: skip." if config.on_error == "stop" else "."
    print(advice, file=sys.stderr)
