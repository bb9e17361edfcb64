"""Each variant of a method's analysis beside the main one, by recording and in the group."""

import numpy as np
import pandas as pd

from eigenrhythm.analyses.agreement import chance, matching
from eigenrhythm.analyses.sensitivity.workflow.plan import COLUMNS, swept
from eigenrhythm.analyses.sensitivity.workflow.variants import NOT_ESTIMATED
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.result_tables import Row, identity, write_table
from eigenrhythm.pipeline.rhythms import Fit, Sweep
from eigenrhythm.stats.estimate import ESTIMATED, NotEstimatedError
from eigenrhythm.stats.similar_maps import MIN_CHANNELS


def compare_variants(job: Job) -> None:
    recordings, criteria = job.settings["recordings"], matching.Criteria(**job.settings["criteria"])
    part, sweep = swept(job.settings["methods"])
    read = sweep.read.load()
    main = [read(read_dataset(path)) for path in job.input.main]
    files = iter([*job.input.main, *job.input.fits])
    by_recording, by_variant = [], []
    for variant in job.settings["variants"]:
        named = {"variant": variant["name"], "order": variant["order"]}
        named |= {"sfreq_hz": variant["sfreq"], "orthogonalized": variant["orthogonalized"]}
        pairs, rows = [], []
        for recording, reference in zip(recordings, main, strict=True):
            row = {"status": (stored := read_dataset(next(files))).attrs.get("status", ESTIMATED)}
            if stored.attrs["kind"] != NOT_ESTIMATED:
                pairs.append((reference, fit := read(stored)))
                rows.append(row := row | fit.row | _found_again(reference, fit, criteria))
            by_recording.append(identity(recording) | named | row)
        by_variant.append(named | {"n_recordings": len(pairs)} | _compared(job, sweep, pairs, rows))
    columns = [*COLUMNS, part.columns]
    write_table(job.output.recordings[0], by_recording, described_in=columns)
    write_table(job.output.variants[0], by_variant, described_in=columns)


def _found_again(main: Fit, fit: Fit, criteria: matching.Criteria) -> Row:
    shared = sorted(set(main.channels) & set(fit.channels))
    first, second = (chance.on_channels(e.rhythms, e.channels, shared) for e in (main, fit))
    if len(shared) < MIN_CHANNELS:
        return {"n_main_modes": len(first), "n_found_again": np.nan}
    return {
        "n_main_modes": len(first),
        "n_found_again": matching.count_matches(first, second, criteria),
    }


def _compared(job: Job, sweep: Sweep, pairs: list[tuple[Fit, Fit]], rows: list[Row]) -> Row:
    """Both sides use the same recordings, so that a lost one does not pass for an effect."""
    if not pairs:
        return {"status": str(NotEstimatedError("no recording supports it"))}
    known = pd.DataFrame(rows).dropna(subset="n_found_again")
    n_main = known["n_main_modes"].sum()
    return {
        "status": ESTIMATED,
        "share_found_again": known["n_found_again"].sum() / n_main if n_main else np.nan,
        **sweep.compare.load()(pairs, job.settings),
    }
