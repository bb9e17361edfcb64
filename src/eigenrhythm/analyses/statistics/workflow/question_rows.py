"""The rows of a study that a question is asked of, and what a reader should know about them."""

import re
from typing import Any

import numpy as np
import pandas as pd

from eigenrhythm.analyses.statistics.workflow import variables
from eigenrhythm.analyses.statistics.workflow.lengths import require_equal_lengths
from eigenrhythm.analyses.statistics.workflow.phenotypes import in_order
from eigenrhythm.analyses.statistics.workflow.question_maps import (
    filling_notes,
    map_values,
    region_means,
)
from eigenrhythm.analyses.statistics.workflow.stacking import Maps
from eigenrhythm.core.band_limits import BANDS
from eigenrhythm.core.signal import Array
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.core.text import nearest
from eigenrhythm.methods.spectrum.workflow.maps import read_spectra
from eigenrhythm.methods.sse.workflow.band_maps import read_maps
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.recording import ENTITIES
from eigenrhythm.pipeline.result_tables import Row, read_table
from eigenrhythm.stats.ask import usable_rows
from eigenrhythm.stats.estimate import NotEstimatedError
from eigenrhythm.stats.formula import Formula, Variable
from eigenrhythm.stats.question import Question
from eigenrhythm.stats.reliability import UNRELIABLE, is_reliable
from eigenrhythm.stats.rows import coding_notes, subset, unusable, with_derived

# No formula can name these: a recording's place among the inputs, and its analysed length.
_POSITION, _SECONDS = "`position`", "`seconds`"


class StudyRows:
    def __init__(self, job: Job) -> None:
        self.bands = job.settings.get("bands", BANDS)
        self._recordings = in_order(read_table(job.input.phenotypes))
        self._recordings[_POSITION] = self._recordings.index
        self._names = self._recordings[[*ENTITIES, _POSITION]].copy()
        if quality := getattr(job.input, "quality", None):
            self._recordings[_SECONDS] = read_table(quality)["good_s"]
        self._length_bound = job.settings.get("length_bound", {})
        self._people = job.settings["participants"]
        self._cells = self._add_covariates(job.settings.get("covariates"))
        self._scores, self._components = (
            read_table(paths[0]) if (paths := getattr(job.input, name, [])) else pd.DataFrame()
            for name in ("scores", "components")
        )
        self._maps, self._lobes = read_maps(job.input.sse), dict[str, str]()
        self._spectra = read_spectra(getattr(job.input, "spectrum", []))
        for atlas in map(read_dataset, getattr(job.input, "parcellation", [])):
            self._lobes = dict(zip(atlas["parcel"].values, atlas["lobe"].values, strict=True))

    def _add_covariates(self, rows: list[dict[str, str]] | None) -> dict[str, list[str]]:
        """`rows` are by recording. Without them, each has those of its person."""
        table = self._recordings
        rows = rows or [self._people.get(each, {}) for each in table["subject"].sort_index()]
        names = dict.fromkeys(name for row in rows for name in row)
        cells = {name: [row.get(name, "") for row in rows] for name in names}
        for name, own in cells.items():
            numbers = None if name in variables.LABELS else variables.as_numbers(own)
            words = [cell or None for cell in own]
            table[name] = pd.Series(numbers or words)
        return cells

    def maps(self, rows: pd.DataFrame, variable: Variable | None = None) -> Maps:
        """Of the method that the variable's maps come from."""
        if variable and variables.is_of_spectrum(variable):
            return [self._spectra[position] for position in rows[_POSITION]]
        return [self._maps[position] for position in rows[_POSITION]]

    def select(self, question: Question) -> tuple[pd.DataFrame, Row, list[str]]:
        """One row for each usable recording, or mode if there are scores; with counts and notes."""
        formula, table = question.formula, self._recordings
        columns = variables.columns_of(formula)
        if bands := variables.score_bands(formula, self.bands):
            table = self._modes(*bands)
        table = table.assign(**{c: table[c].where(table[c] != "") for c in variables.FACTORS})
        maps = set(filter(variables.map_of, columns))
        for name in sorted({*columns, *question.where} - maps - set(table)):
            match = nearest(name, table.columns)
            raise NotEstimatedError(f"the results have no {name}" + f", but {match}" * bool(match))
        table, notes = subset(table, question.where), list[str]()
        stable = np.ones(len(table), bool)
        if any(not variables.is_of_spectrum(Variable(name)) for name in maps):
            stable &= np.array([self._maps[position].stable for position in table[_POSITION]], bool)
        needed = formula.variables[variables.is_map(formula.outcome) :]
        if (regions := [r for each in needed for r in _regions(each)]) and stable.any():
            notes += filling_notes(self.maps(table[stable], regions[0]))
        table = table.assign(**{r.column: self._region(r, table[stable]) for r in regions})
        table = with_derived(table, needed)
        reasons = unusable(needed, table)
        if columns & set(next(iter(self._people.values()), {})):
            unlisted = ~table["subject"].isin(self._people) & (reasons != "")
            reasons[unlisted] = "not in the participants table"
        reasons[~stable] = "the model is unstable"
        reasons[self._has_empty_map(formula.outcome, table)] = "its map has no value"
        rows, counts, losses = usable_rows(question.name, formula, table, reasons)
        if len(rows):
            notes += [*losses, *self._coding_notes(formula, rows)]
        if len(rows) and _SECONDS in rows:
            require_equal_lengths(formula, rows, rows[_SECONDS], self._length_bound, self._cells)
        return rows, counts, notes + [UNRELIABLE] * self._has_unreliable_score(columns)

    def _has_empty_map(self, outcome: Variable, rows: pd.DataFrame) -> Array:
        """As that of the alpha peak, in a person who has none."""
        if not len(rows) or not variables.is_map(outcome):
            return np.zeros(len(rows), bool)
        if variables.kinds_of(outcome) != {variables.SPECTRUM}:
            return np.zeros(len(rows), bool)
        return np.asarray(
            ~np.isfinite(map_values(outcome, self.maps(rows, outcome))[0]).any(axis=1)
        )

    def _region(self, region: Variable, rows: pd.DataFrame) -> pd.Series:
        means = region_means(region, self.maps(rows, region), self._lobes) if len(rows) else None
        return pd.Series(means, rows.index, float)

    def _modes(self, band: str) -> pd.DataFrame:
        if (scores := self._scores[self._scores["band"] == band]).empty:
            raise NotEstimatedError(f"{band} has no components; sse_components.tsv says why")
        keys = [*ENTITIES, "mode", variables.FREQUENCY]
        wide = scores.pivot(index=keys, columns="component", values="score")
        wide = wide.rename(columns=lambda number: f"{band}_score_{int(number)}").reset_index()
        # By the names that the tables have, since a covariate may replace the run.
        keyed = wide.merge(self._names, on=list(ENTITIES)).drop(columns=[*ENTITIES, "mode"])
        return self._recordings.merge(keyed, on=_POSITION)

    def _has_unreliable_score(self, columns: set[str]) -> bool:
        scores = {variables.score_of(name, self.bands) for name in columns}
        rows: list[dict[Any, Any]] = self._components.to_dict("records")
        return any(
            (row["band"], row["component"]) in scores and not is_reliable(row) for row in rows
        )

    def _coding_notes(self, formula: Formula, rows: pd.DataFrame) -> list[str]:
        padded = {
            name for name, cells in self._cells.items() if any(re.match(r"0\d", c) for c in cells)
        }
        return coding_notes(formula, rows, set(self._cells) - set(variables.LABELS), padded)


def _regions(variable: Variable) -> list[Variable]:
    if variables.is_region(variable):
        return [variable]
    return [region for part in variable.parts for region in _regions(part)]
