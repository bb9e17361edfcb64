"""report.html, with its figures inside it."""

from pathlib import Path
from typing import Any

import yaml

from eigenrhythm.core.errors import warn
from eigenrhythm.core.files import read_json, write_text
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.report.words import paragraph
from eigenrhythm.pipeline.result_tables import Row, read_table
from eigenrhythm.study.parts import named
from eigenrhythm.study.report import attention, overview, quality, references
from eigenrhythm.study.report.content import shared_content
from eigenrhythm.study.report.derivative import describe_folder
from eigenrhythm.study.report.rendering import PACKINGS, renderer
from eigenrhythm.study.report.shared_text import cleaning_text, sources_text
from eigenrhythm.study.report.software import software_text

MAX_BYTES = 15_000_000


def write_report(job: Job) -> None:
    settings, config, output = job.settings, job.settings["config"], Path(job.output.report).parent
    phenotypes = read_table(job.input.phenotypes)
    shared = shared_content(job, phenotypes)
    recordings, methods = shared["recordings"], shared["methods"]
    front = {
        "config_text": yaml.safe_dump(config, sort_keys=False, allow_unicode=True),
        "excluded": settings["excluded"],
        "selected": settings["selected"],
        "unmatched": settings["unmatched"],
        "n_people": phenotypes["subject"].nunique(),
        "cohort": overview.cohort(settings["cells"], recordings),
        "spectra": overview.spectra(job.input.overview_figures, methods),
        "attention": attention.cautions,
        "by_doubt": overview.most_doubtful_first(recordings),
        "warnings": overview.by_warning(recordings),
        "study_warnings": read_json(job.input.notes).get("study", []),
        "folder_problems": describe_folder(output),
        "quality": quality,
        "paper": _paper(job, recordings, methods),
    }
    write_text(job.output.report, _front_page(output, shared | front))


def _paper(job: Job, recordings: list[Row], methods: dict[str, Any]) -> Row:
    settings, config = job.settings, job.settings["config"]
    software, recorded = software_text(read_json(job.input.software))
    first = {
        "Recordings and cleaning": cleaning_text(config, recordings, len(settings["excluded"])),
        "Source reconstruction": sources_text(config, recordings, settings["uses_parcels"]),
    }
    last = {"Software": f"{software} The random seed was {config['seed']}."}
    own = {method["title"]: method["methods_text"] for method in methods.values()}
    return {
        "paragraphs": {title: text for title, text in (first | own | last).items() if text},
        "references": references.cited_in(" ".join((first | own | last).values())),
        "versions_recorded": recorded,
    }


def _front_page(output: Path, content: dict[str, Any]) -> str:
    """Generators and kinds of event add figures without limit, so they are packed as need be."""
    for packing in PACKINGS:
        page = renderer("report.html", output, output, packing)(content, packed=bool(packing))
        if len(page.encode()) < MAX_BYTES:
            return page
    advice = (part.report.to_shrink for part in named(list(content["methods"])) if part.report)
    warn(paragraph("The report is over 15 MB, and may be slow to open.", *advice))
    return page
