"""report.html: one page, with every figure inside it."""

import base64
import math
from pathlib import Path
from typing import Any

import jinja2
import yaml

from eigenrhythm.core.bands import BANDS
from eigenrhythm.core.files import read_json, stamp, write_text
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import read_table


def write_report(job: Job) -> None:
    figures, settings = Path(job.input.figures), job.settings
    phenotypes, quality = read_table(job.input.phenotypes), read_table(job.input.quality_table)
    per_recording = zip(
        settings["recordings"],
        phenotypes.to_dict("records"),
        quality.to_dict("records"),
        map(read_json, job.input.quality),
        job.input.recording_figures,
        strict=True,
    )
    recordings = [
        {**measures, **checks, **record, "name": who["name"], "figure": Path(figure)}
        for who, measures, checks, record, figure in per_recording
    ]
    recovery = figures / "recovery.tsv"
    page = _template().render(
        **stamp(),
        config=settings["config"],
        config_text=yaml.safe_dump(settings["config"], sort_keys=False, allow_unicode=True),
        excluded=settings["excluded"],
        unmatched=settings["unmatched"],
        figures=figures,
        recordings=recordings,
        n_people=phenotypes["subject"].nunique(),
        modes=read_table(job.input.modes),
        iaf=phenotypes["iaf_hz"].dropna(),
        bands=_bands(job),
        recovery=read_table(str(recovery)) if recovery.exists() else None,
    )
    write_text(job.output.report, page)


def _bands(job: Job) -> list[dict[str, Any]]:
    components, slopes = read_table(job.input.components), read_table(job.input.regression)
    return [
        {
            **read_dataset(path).attrs,
            "limits": limits,
            "components": components[components["band"] == band].to_dict("records"),
            "slopes": slopes[slopes["band"] == band].to_dict("records"),
        }
        for (band, limits), path in zip(BANDS.items(), job.input.pca, strict=True)
    ]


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
