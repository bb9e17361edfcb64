"""Bayesian regressions of each component's score on frequency: by person, and as in the paper."""

from eigenrhythm.analyses.statistics.workflow.plan import COLUMNS
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.result_tables import read_table, write_table
from eigenrhythm.stats.bayes import bayesian_slope
from eigenrhythm.stats.bayes_people import BY_PERSON, slope_by_person
from eigenrhythm.stats.estimate import ESTIMATED, NotEstimatedError
from eigenrhythm.stats.mixed import PAPER, PAPER_NOTE
from eigenrhythm.stats.reliability import UNRELIABLE, is_reliable

_MODELS = {BY_PERSON: slope_by_person, PAPER: bayesian_slope}
_SHARED = ("band", "component", "status", "n_modes", "n_participants")


def compare_models(job: Job) -> None:
    scores, rows = read_table(job.input.scores[0]), []
    for each in (
        read_table(job.input.components[0]).astype({"component": "Int64"}).to_dict("records")
    ):
        for model, estimate in _MODELS.items():
            rows.append(row := {name: each[name] for name in _SHARED} | {"model": model})
            if row["status"] != ESTIMATED:
                continue
            own = scores[
                (scores["band"] == row["band"]) & (scores["component"] == row["component"])
            ]
            notes = [PAPER_NOTE] * (model == PAPER) + [UNRELIABLE] * (not is_reliable(each))
            try:
                columns = (own[name].to_numpy() for name in ("score", "frequency_hz", "subject"))
                row |= estimate(*columns) | {"note": "; ".join(notes)}
            except NotEstimatedError as reason:
                row["status"] = str(reason)
    write_table(job.output.bayes[0], rows, described_in=COLUMNS)
