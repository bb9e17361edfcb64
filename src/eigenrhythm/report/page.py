"""report.html: one page, with every figure inside it."""

import base64
import math
from importlib import import_module
from pathlib import Path

import jinja2
import yaml

from eigenrhythm.core.files import read_json, stamp, write_text
from eigenrhythm.report.coregistration import coregistration_paths
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import read_table


def write_report(job: Job) -> None:
    settings, config = job.settings, job.settings["config"]
    phenotypes, quality = read_table(job.input.phenotypes), read_table(job.input.quality)
    notes = read_json(job.input.notes)["recordings"]
    rows = zip(
        notes.items(), phenotypes.to_dict("records"), quality.to_dict("records"), strict=True
    )
    page = _template().render(
        **stamp(),
        config=config,
        config_text=yaml.safe_dump(config, sort_keys=False, allow_unicode=True),
        excluded=settings["excluded"],
        unmatched=settings["unmatched"],
        recordings=[
            {**measures, **checks, **note, "name": name} for (name, note), measures, checks in rows
        ],
        outlines=[_outline(path) for path in job.input.coregistrations],
        n_people=phenotypes["subject"].nunique(),
        methods={
            name: import_module(f"{__package__}.{name}_section").context(job, phenotypes)
            for name in settings["methods"] + settings["analyses"]
        },
    )
    write_text(job.output.report, page)


def _outline(path: str) -> dict[str, str] | None:
    outline = read_json(path).get("outline")
    return coregistration_paths(outline) if outline else None


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("eigenrhythm.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"embedded": _embedded, "number": _number}
    return environment.get_template("report.html")


def _embedded(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def _number(value: float, style: str = ".2f") -> str:
    return "n/a" if math.isnan(value) else format(value, style)
