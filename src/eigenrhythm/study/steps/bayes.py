"""The paper's Bayesian regression of each component's score on frequency."""

from eigenrhythm.group.bayes import bayesian_slope
from eigenrhythm.group.estimate import ESTIMATED, NotEstimatedError
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import read_table, write_table


def compare_models(job: Job) -> None:
    scores, shared = read_table(job.input.scores), ["band", "component", "status"]
    rows = read_table(job.input.components)[[*shared, "n_modes", "n_participants"]]
    rows = rows.astype({"component": "Int64"}).to_dict("records")
    for row in (row for row in rows if row["status"] == ESTIMATED):
        own = scores[(scores["band"] == row["band"]) & (scores["component"] == row["component"])]
        try:
            row |= bayesian_slope(
                *(own[c].to_numpy() for c in ("score", "frequency_hz", "subject"))
            )
        except NotEstimatedError as reason:
            row["status"] = str(reason)
    write_table(job.output.bayes[0], rows)
