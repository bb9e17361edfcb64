"""Starting Snakemake on a checked study, and summing up how it went."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

from eigenrhythm.core.files import write_if_changed
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.study import paths
from eigenrhythm.study.config_file import load_config
from eigenrhythm.study.job import FAILURE_MARK
from eigenrhythm.study.plan import Study

_DRY_RUN = {"-n", "--dry-run", "--dryrun"}


def run_study(config_file: Path, flags: list[str]) -> int:
    study = Study(load_config([config_file]))
    output = study.config.output
    for problem, ids in study.unmatched_participants().items():
        print(f"Warning: {problem}: {', '.join(ids)}.", file=sys.stderr)
    logs_before = _log_times(output)
    environment = os.environ | {"XDG_CACHE_HOME": str(output / paths.CACHE)}
    with subprocess.Popen(_command(study, flags), env=environment) as snakemake:
        try:
            code = snakemake.wait()
        except KeyboardInterrupt:
            snakemake.wait()  # it was interrupted too, and is removing half-made files
            raise
    if code:
        _sum_up_failures(
            [log for log, time in _log_times(output).items() if logs_before.get(log) != time]
        )
    elif (output / paths.REPORT).exists() and not _DRY_RUN.intersection(flags):
        print(f"Report: {output / paths.REPORT}")
    return code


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


def _sum_up_failures(logs: list[Path]) -> None:
    lines = (line for log in logs for line in log.read_text(encoding="utf-8").splitlines())
    failures = [line.removeprefix(FAILURE_MARK) for line in lines if line.startswith(FAILURE_MARK)]
    if not failures:
        return
    print("\nThe study did not finish:", *failures, sep="\n- ", file=sys.stderr)
    advice = "Finished steps are kept. Put this right, and run the same command again."
    if any(failure.startswith("sub-") for failure in failures):
        advice += " To leave a recording out, give a reason in the table's exclude column."
    print(advice, file=sys.stderr)
