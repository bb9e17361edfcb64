"""Each component's score against its modes' frequency."""

import pandas as pd

from eigenrhythm.group.estimate import ESTIMATED
from eigenrhythm.group.mixed import SLOPES, frequency_slopes
from eigenrhythm.study.job import Job
from eigenrhythm.study.result_tables import read_table, write_table


def regress_scores(job: Job) -> None:
    scores, tables = read_table(job.input.scores), []
    for row in read_table(job.input.components).to_dict("records"):
        if row["status"] == ESTIMATED:
            chosen = scores[
                (scores["band"] == row["band"]) & (scores["component"] == row["component"])
            ]
            columns = (chosen[name].to_numpy() for name in ("score", "frequency_hz", "subject"))
            slopes = frequency_slopes(*columns)
        else:
            slopes = pd.DataFrame({"slope": SLOPES, "status": row["status"]})
        shared = ("band", "component", "n_modes", "n_participants")
        tables.append(slopes.assign(**{name: row[name] for name in shared}))
    write_table(job.output.regression[0], pd.concat(tables))
