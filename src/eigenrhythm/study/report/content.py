"""What the front page and the recordings' pages both show."""

from typing import Any

import pandas as pd

from eigenrhythm.core.files import read_json
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.report.data_words import words_for
from eigenrhythm.pipeline.result_tables import Row, read_table
from eigenrhythm.study.parts import named
from eigenrhythm.study.report import quality
from eigenrhythm.study.report.recording_numbers import numbers_of


def shared_content(job: Job, phenotypes: pd.DataFrame) -> dict[str, Any]:
    settings, config = job.settings, job.settings["config"]
    recordings = _recordings(job, phenotypes)
    methods = {
        part.name: part.report.context.load()(job, phenotypes)
        for part in named(settings["methods"] + settings["analyses"])
        if part.report
    }
    data = words_for(config["space"], recordings)
    return {
        "config": config,
        "data": data,
        "uses_parcels": settings["uses_parcels"],
        "place": data.place,
        "recordings": recordings,
        "methods": methods,
    }


def _recordings(job: Job, phenotypes: pd.DataFrame) -> list[Row]:
    notes, checks = read_json(job.input.notes)["recordings"], read_table(job.input.quality)
    rows = zip(notes.items(), phenotypes.to_dict("records"), checks.to_dict("records"), strict=True)
    numbers = numbers_of(phenotypes, job.settings["declared"], job.settings["config"]["bands"])
    found = [{**measures, **own, **note, "name": name} for (name, note), measures, own in rows]
    return [
        each | {"cells": cells, "flagged": [cell for cell in cells if cell.flag], "numbers": own}
        for each, cells, own in zip(found, quality.quality_cells(found), numbers, strict=True)
    ]
