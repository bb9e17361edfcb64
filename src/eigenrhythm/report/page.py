"""report.html: one page, with every figure inside it."""

import base64
import math
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import yaml

from eigenrhythm.core.bands import BANDS
from eigenrhythm.core.files import read_json, stamp, write_text
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.oca.settings import BANDS as OCA_BANDS
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import read_table


def write_report(job: Job) -> None:
    settings, config = job.settings, job.settings["config"]
    phenotypes, quality = read_table(job.input.phenotypes), read_table(job.input.quality)
    notes = read_json(job.input.notes)["recordings"]
    rows = zip(
        notes.items(), phenotypes.to_dict("records"), quality.to_dict("records"), strict=True
    )
    unused = {"sse": ("sse", "group"), "oca": ("oca",)}
    hidden = [
        key for method, keys in unused.items() if method not in config["methods"] for key in keys
    ]
    page = _template().render(
        **stamp(),
        config=config,
        config_text=yaml.safe_dump(
            {k: v for k, v in config.items() if k not in hidden},
            sort_keys=False,
            allow_unicode=True,
        ),
        excluded=settings["excluded"],
        unmatched=settings["unmatched"],
        recordings=[
            {**measures, **checks, **note, "name": name} for (name, note), measures, checks in rows
        ],
        n_people=phenotypes["subject"].nunique(),
        sse=_sse(job, phenotypes) if "sse" in config["methods"] else None,
        oca=_oca(job, phenotypes) if "oca" in config["methods"] else None,
    )
    write_text(job.output.report, page)


def _figures(group: str, per_recording: list[str]) -> dict[str, Any]:
    recovery = Path(group, "recovery.tsv")
    return {
        "figures": Path(group),
        "recording_figures": list(map(Path, per_recording)),
        "recovery": read_table(str(recovery)) if recovery.exists() else None,
    }


def _sse(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    return _figures(job.input.sse_group_figures, job.input.sse_figures) | {
        "n_modes": len(read_table(job.input.modes)),
        "iaf": phenotypes["iaf_hz"].dropna(),
        "bands": _bands(job),
    }


def _oca(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    return _figures(job.input.oca_group_figures, job.input.oca_figures) | {
        "counts": phenotypes["oca_n_oscillators"],
        "alpha": phenotypes["oca_alpha_frequency_hz"].dropna(),
        "bands": list(OCA_BANDS),
        "coupling": read_table(job.input.coupling),
    }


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
