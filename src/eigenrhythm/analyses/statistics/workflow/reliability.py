"""Test-retest reliability and fingerprints, in each task that people repeat."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from eigenrhythm.analyses.statistics.workflow.phenotypes import in_order, is_multiplicative, unit_of
from eigenrhythm.analyses.statistics.workflow.plan import COLUMNS
from eigenrhythm.analyses.statistics.workflow.stacking import Maps, places_in, stack
from eigenrhythm.analyses.statistics.workflow.variables import (
    SPECTRUM_MAP,
    described,
    map_names,
    phenotype_rows,
)
from eigenrhythm.core.signal import Array
from eigenrhythm.methods.spectrum.workflow.maps import read_spectra
from eigenrhythm.methods.sse.workflow.band_maps import BandMaps, read_maps
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.result_tables import Row, read_table, write_table
from eigenrhythm.stats.design import varies
from eigenrhythm.stats.estimate import ESTIMATED, NotEstimatedError
from eigenrhythm.stats.linear import is_skewed
from eigenrhythm.stats.reliability import (
    fingerprint_accuracy,
    intraclass_correlation,
    is_repeated,
    on_even_scale,
)

_Descriptions = list[dict[str, str]]


def assess_repeats(job: Job) -> None:
    phenotypes, iccs, prints = in_order(read_table(job.input.phenotypes)), [], []
    descriptions = phenotype_rows(job.settings["phenotypes"], job.settings["bands"])
    columns = [name for name in phenotypes.columns if described(name, descriptions)]
    for _, rows in phenotypes.groupby("task"):
        if (rows := _repeated(rows)).empty:
            continue
        task = {"task": rows["task"].iloc[0]}
        for name in columns:
            own = _repeated(rows[np.isfinite(rows[name])])
            iccs.append(task | {"phenotype": name} | _row(own, partial(_icc, name, descriptions)))
        found = _row(rows, partial(_by_phenotypes, columns, descriptions))
        prints.append(task | {"features": "phenotypes"} | found)
        if job.input.sse:
            prints += [task | row for row in _map_rows(rows, job.input.sse, job.settings["bands"])]
        if paths := getattr(job.input, "spectrum", []):
            found = _row(rows, partial(_by_spectra, paths))
            prints.append(task | {"features": SPECTRUM_MAP} | found)
    write_table(job.output.reliability[0], iccs, described_in=COLUMNS)
    write_table(job.output.fingerprints[0], prints, described_in=COLUMNS)


def _repeated(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.loc[is_repeated(rows["subject"].to_numpy())]


def _row(rows: pd.DataFrame, estimate: Callable[[pd.DataFrame], Row]) -> Row:
    counts = {"n_recordings": len(rows), "n_participants": rows["subject"].nunique()}
    try:
        return counts | estimate(rows) | {"status": ESTIMATED}
    except NotEstimatedError as reason:
        return counts | {"status": str(reason)}


def _icc(name: str, descriptions: _Descriptions, rows: pd.DataFrame) -> Row:
    unit_of(name, rows, descriptions)
    values, scale = on_even_scale(rows[name].to_numpy(float), is_multiplicative(name, descriptions))
    found = intraclass_correlation(values, rows["subject"].to_numpy())
    note = "the values are skewed, so the interval may be too narrow" * bool(is_skewed(values))
    return {**found, "scale": scale, "note": note}


def _by_phenotypes(columns: list[str], descriptions: _Descriptions, rows: pd.DataFrame) -> Row:
    for name in columns:
        unit_of(name, rows, descriptions)
    values = _complete(rows[columns].to_numpy(float))
    values = values[:, varies(values)]
    return _accuracy((values - values.mean(axis=0)) / values.std(axis=0), rows)


def _map_rows(rows: pd.DataFrame, paths: list[str], bands: list[str]) -> Iterator[Row]:
    maps = dict(zip(rows.index, read_maps(paths[index] for index in rows.index), strict=True))
    rows = _repeated(rows[[each.stable for each in maps.values()]])
    for name in map_names(bands):
        yield {"features": name} | _row(rows, partial(_by_map, name, maps))


def _by_map(name: str, maps: dict[int, BandMaps], rows: pd.DataFrame) -> Row:
    if rows.empty:
        raise NotEstimatedError("no participant has two stable models")
    rows = _with_whole_maps(rows, [maps[index] for index in rows.index])
    values = stack([maps[index] for index in rows.index], name)[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        return _accuracy(_complete(np.log(values) if name.endswith("_power_map") else values), rows)


def _by_spectra(paths: list[str], rows: pd.DataFrame) -> Row:
    spectra = dict(zip(rows.index, read_spectra(paths[i] for i in rows.index), strict=True))
    rows = rows[[each.is_whole for each in spectra.values()]]
    rows = _with_whole_maps(rows, [spectra[index] for index in rows.index])
    values = stack([spectra[index] for index in rows.index], SPECTRUM_MAP)[0]
    return _accuracy(_complete(np.log(values)), rows)


def _with_whole_maps(rows: pd.DataFrame, recordings: Maps) -> pd.DataFrame:
    if rows.empty or (rows := _repeated(rows[~places_in(recordings).apart])).empty:
        raise NotEstimatedError("no participant has two whole maps")
    return rows


def _complete(values: Array) -> Array:
    return values[:, np.isfinite(values).all(axis=0)]


def _accuracy(patterns: Array, rows: pd.DataFrame) -> Row:
    found = fingerprint_accuracy(patterns, rows["subject"].to_numpy())
    return found | {"n_features": patterns.shape[1]}
