"""A page for each recording, with its figures inside it. No question changes them."""

import re
from pathlib import Path
from typing import Any

from eigenrhythm.core.files import read_json, write_json, write_text
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.pipeline import paths
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.report.data_words import words_for
from eigenrhythm.pipeline.result_tables import read_table
from eigenrhythm.stages.sources.workflow.coregistration import coregistration_paths
from eigenrhythm.study.report import recording_charts
from eigenrhythm.study.report.component_charts import component_shapes
from eigenrhythm.study.report.content import shared_content
from eigenrhythm.study.report.rendering import page_path, renderer
from eigenrhythm.study.report.software import result_files, versions_in

_PAGE_NAME = re.compile(paths.RECORDING_PATTERN.rpartition("/)?")[2])  # a copy has another
_SIGNATURE = b'<meta name="eigenrhythm-format-version"'


def write_pages(job: Job) -> None:
    output = Path(job.output.software).parents[1]
    _write_recordings(job, output, shared_content(job, read_table(job.input.phenotypes)))
    files = result_files(output, job.settings["recordings"], job.settings["methods"])
    write_json(job.output.software, versions_in(files))


def _write_recordings(job: Job, output: Path, shared: dict[str, Any]) -> None:
    render, written = renderer("recording.html", output / paths.PAGES, output), set()
    excerpts, coregistrations = (
        list(map(read_dataset, job.input.excerpts)),
        job.input.coregistrations,
    )
    usual = recording_charts.usual_spectra(excerpts)
    for index, (each, excerpt) in enumerate(zip(shared["recordings"], excerpts, strict=True)):
        outline = read_json(coregistrations[index]).get("outline") if coregistrations else None
        page = render(
            shared,
            each=each,
            index=index,
            own_data=words_for(shared["config"]["space"], [each]),
            outline=outline and coregistration_paths(outline),
            traces=recording_charts.trace_shapes(excerpt),
            components=list(component_shapes(excerpt, each.get("components", []))),
            spectra=list(recording_charts.spectrum_shapes(excerpt, usual)),
        )
        write_text(path := page_path(output, each["name"]), page)
        written.add(path)
    for path in set((output / paths.PAGES).glob("sub-*.html")) - written:
        with path.open("rb") as file:
            is_ours = _SIGNATURE in file.read(1000) and _PAGE_NAME.fullmatch(path.stem)
        if is_ours:  # of a recording that has since been excluded
            path.unlink()
