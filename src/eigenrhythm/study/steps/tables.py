"""The group tables that hold every recording's own results."""

from collections import defaultdict

import numpy as np

from eigenrhythm.core.files import write_json
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.oca import estimator as oca_estimator
from eigenrhythm.sse import estimator as sse_estimator
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import Row, identity, write_table
from eigenrhythm.study.steps import oca_rows, sse_rows
from eigenrhythm.study.steps.signals import Quality, merged, quality_of

# A method's rows for tables of its own, its phenotypes, its quality checks, and its notes.
Contribution = tuple[dict[str, list[Row]], Row, Row, Quality]


def _from_sse(job: Job, index: int) -> Contribution:
    stored = read_dataset(job.input.sse[index])
    sse = sse_estimator.restore(stored)
    own = {"modes": sse_rows.mode_rows(sse)}
    return own, sse_rows.phenotype_row(sse), sse_rows.quality_row(sse), quality_of(stored)


def _from_oca(job: Job, index: int) -> Contribution:
    stored, summary = (
        read_dataset(job.input.oca[index]),
        read_dataset(job.input.oca_summaries[index]),
    )
    oca = oca_estimator.restore(stored)
    own = {
        "oscillators": oca_rows.oscillator_rows(oca, summary),
        "coupling": oca_rows.coupling_rows(summary),
    }
    notes = merged(quality_of(stored), quality_of(summary))
    return own, oca_rows.phenotype_row(oca), oca_rows.quality_row(stored), notes


_METHODS = {"sse": _from_sse, "oca": _from_oca}


def write_tables(job: Job) -> None:
    tables, notes, methods = defaultdict[str, list[Row]](list), {}, job.settings["methods"]
    for index, recording in enumerate(job.settings["recordings"]):
        who = identity(recording)
        phenotypes, quality, record = dict(who), dict(who), Quality()
        for method in methods:
            own, measures, checks, method_notes = _METHODS[method](job, index)
            for name, rows in own.items():
                tables[name] += [who | row for row in rows]
            phenotypes, quality = phenotypes | measures, quality | checks
            record = merged(record, method_notes)
        tables["phenotypes"].append(phenotypes)
        tables["quality"].append(quality | _cleaning_row(record))
        notes[recording["name"]] = record
    for name, rows in tables.items():
        write_table(job.output[name][0], rows, methods=methods)
    write_json(job.output.notes, {"recordings": notes})
    _write_participants(job)


def _cleaning_row(record: Quality) -> Row:
    heights = record.get("sensor_height_mm", {})
    return {
        "recorded_s": record["recorded_seconds"],
        "good_s": record["good_seconds"],
        "n_channels": record["n_channels"],
        "n_bad_channels": len(record["bad_channels"]),
        "rank": sum(record["ranks"].values()),
        "sensor_height_mm": max((each["median"] for each in heights.values()), default=np.nan),
        "n_warnings": len(record["warnings"]),
    }


def _write_participants(job: Job) -> None:
    covariates = job.settings["participants"] or {}
    people = dict.fromkeys(recording["subject"] for recording in job.settings["recordings"])
    described = {"Description": "Copied as text from the participants table."}
    write_table(
        job.output.participants[0],
        [{"subject": person, **covariates.get(person, {})} for person in people],
        {name: described for row in covariates.values() for name in row},
    )
