"""Which of our code each step of a study runs: its own, and what it calls of the study's parts."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from eigenrhythm.pipeline.code import data_in, files_checksum, files_of
from eigenrhythm.pipeline.late import Late
from eigenrhythm.pipeline.part import Part, Step, on_pages
from eigenrhythm.study import assembly

_TEMPLATES = (Path(__file__).with_name("report"), Path(__file__).parents[1] / "pipeline/report")


def step_checksum(step: Step, parts: Sequence[Part], of_the_group: bool) -> str:
    return files_checksum(step_files(step, parts, of_the_group))


def step_files(step: Step, parts: Sequence[Part], of_the_group: bool) -> set[str]:
    """An analysis also calls the methods' readers. Their checksums are among its settings."""
    owner = next((part for part in parts if step in part.steps), None)
    is_page = step in (assembly.PAGES, assembly.REPORT)
    if step is assembly.PAGES:
        parts = on_pages(parts)
    if not is_page:  # only the report reads the tables of the analyses
        parts = [part for part in parts if part.kind != "analysis" or part is owner]
    reads_all = owner is None or (owner.kind == "analysis" and of_the_group)
    folders = [part.folder for part in parts if reads_all or part is owner]
    called: list[Late[Any] | None] = [step.work]
    if step is assembly.TABLES:
        shares = [part.tables for part in parts if part.tables]
        called += [late for each in shares for late in (each.contribute, each.compare)]
    if not is_page:
        return files_of([each.module for each in called if each], folders)
    contexts = [part.report.context for part in parts if part.report]
    called += [*contexts, *(part.sweep.page.findings for part in parts if part.sweep)]
    declarations = [each.module.rpartition(".")[0] for each in contexts]
    # Templates include each other by names that they compute.
    data = {file for folder in (*folders, *_TEMPLATES) for file in data_in(str(folder))}
    return files_of([*declarations, *(each.module for each in called if each)]) | data
