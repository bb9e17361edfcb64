"""The columns that a study's formulas may name, checked before anything runs."""

import math
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from eigenrhythm.core.band_limits import BANDS
from eigenrhythm.core.errors import ConfigError
from eigenrhythm.core.text import nearest
from eigenrhythm.stages.inputs.tables.missing_codes import require_no_likely_code
from eigenrhythm.stats.cells import NOT_A_NUMBER, check_categories, check_where, named_level
from eigenrhythm.stats.formula import MEAN, PERSON, PERSON_NAMES, RATIO, Formula, Variable, quoted
from eigenrhythm.stats.levels import NUMBER, are_codes, level_name

FACTORS = ("session", "task", "run")
LABELS = (*FACTORS, "acq")  # categories, even where they are numbers
FREQUENCY = "frequency_hz"
_MAP = re.compile(r"(\w+)_(power|coherence)_map")
_SPECTRUM_MAP = re.compile(r"spectrum_(?!(?:power|coherence)_map)(?:(\w+)_)?map")
SPECTRUM, SPECTRA = "spectrum", "spectra"  # kinds of map: over places, and over frequencies too
SPECTRUM_MAP = "spectrum_map"
_SCORE = re.compile(r"(\w+)_score_([1-9]\d*)")


def map_names(bands: Collection[str]) -> dict[str, tuple[str, str]]:
    """Each map's name, with its band and kind."""
    return {f"{b}_{kind}_map": (b, kind) for kind in ("power", "coherence") for b in bands}


def map_of(column: str) -> tuple[str, str] | None:
    """The band or measure, and the kind, that a name such as alpha_power_map stands for."""
    if found := _SPECTRUM_MAP.fullmatch(column):
        return (found[1], SPECTRUM) if found[1] else ("", SPECTRA)
    return (found[1], found[2]) if (found := _MAP.fullmatch(column)) else None


def is_map(variable: Variable) -> bool:
    """Whether it has a value at every place: a map, or a ratio of two."""
    if variable.operation:
        return variable.operation == RATIO and all(map(is_map, variable.parts))
    return map_of(variable.column) is not None


def kinds_of(variable: Variable) -> set[str]:
    """Of the maps that it is made from."""
    return {found[1] for leaf in leaves(variable) if (found := map_of(leaf.column))}


def is_of_spectrum(variable: Variable) -> bool:
    return bool(kinds_of(variable) & {SPECTRUM, SPECTRA})


def is_region(variable: Variable) -> bool:
    """As mean(alpha_power_map, O1, O2), whose later parts are places."""
    return variable.operation == MEAN and is_map(variable.parts[0])


def regions_of(variable: Variable) -> list[Variable]:
    if is_region(variable):
        return [variable]
    return [region for part in variable.parts for region in regions_of(part)]


def leaves(variable: Variable) -> Iterator[Variable]:
    """The columns that it is made from."""
    if not variable.operation:
        yield variable
    for part in variable.parts[:1] if is_region(variable) else variable.parts:
        yield from leaves(part)


def columns_of(formula: Formula) -> set[str]:
    return {leaf.column for variable in formula.variables for leaf in leaves(variable)}


def score_of(column: str, bands: Collection[str]) -> tuple[str, int] | None:
    """The band and component that a name such as alpha_score_2 stands for."""
    found = _SCORE.fullmatch(column)
    return (found[1], int(found[2])) if found and found[1] in bands else None


def score_bands(formula: Formula, bands: Collection[str]) -> set[str]:
    return {score[0] for name in columns_of(formula) if (score := score_of(name, bands))}


def phenotype_rows(
    phenotypes: Iterable[dict[str, str]], bands: Collection[str] = BANDS
) -> list[dict[str, str]]:
    """The numeric ones, with a row for each band."""
    return [
        row | {"column": row["column"].replace("<band>", band)}
        for row in phenotypes
        if not row["column"].endswith("_unit")
        for band in (bands if "<band>" in row["column"] else ["<band>"])
    ]


def described(column: str, rows: list[dict[str, str]]) -> dict[str, str] | None:
    patterns = (re.escape(row["column"]).replace("<n>", r"\d+") for row in rows)
    return next((r for r, p in zip(rows, patterns, strict=True) if re.fullmatch(p, column)), None)


def as_numbers(cells: Iterable[str]) -> list[float] | None:
    """With NaN for what is missing; or None if any cell is a word."""
    cells = ["" if cell.lower() in NOT_A_NUMBER else cell for cell in cells]
    if all(NUMBER.fullmatch(cell) for cell in cells if cell):
        return [float(cell or "nan") for cell in cells]
    return None


def typed(name: str, cells: list[str]) -> list[float] | list[str | None]:
    """A covariate's cells as numbers, or else as words with None for what is missing."""
    return (None if name in LABELS else as_numbers(cells)) or [cell or None for cell in cells]


@dataclass(frozen=True)
class Vocabulary:
    phenotypes: list[dict[str, str]]
    n_components: int  # of the mode scores; 0 without SSE
    entities: dict[str, list[str]]  # the cells of session, task and run
    covariates: dict[str, list[str]]  # those of the user's tables, for each recording
    bands: tuple[str, ...] = tuple(BANDS)
    settled: Collection[str] = ()  # covariates that input.missing_values names

    def check(self, formula: Formula) -> None:
        for variable in formula.variables:
            for leaf in leaves(variable):
                self._check_name(leaf.column)
                if leaf.column in self._cells:
                    self._check_cells(leaf, variable is formula.outcome or leaf is not variable)
            _check_maps(variable, variable is formula.outcome)
        names = columns_of(formula) - set(self.covariates)
        bands = score_bands(formula, self.bands)
        if len(bands) > 1 or (FREQUENCY in names and not bands):
            raise ConfigError(
                "a question about modes needs the scores of exactly one band, as in "
                f"alpha_score_1 ~ {FREQUENCY}. A recording's alpha frequency is iaf_hz."
            )
        outcomes = [each.column for each in leaves(formula.outcome)]
        if bands and not any(name == FREQUENCY or score_of(name, bands) for name in outcomes):
            raise ConfigError(
                f"{formula.outcome} would count once for each of a recording's modes. Make the "
                "score the outcome."
            )

    def check_where(self, column: str, wanted: list[str]) -> None:
        if column == PERSON or column in self._of_sse() + self._of_spectrum():
            raise ConfigError(
                f"where cannot choose by {column}. It takes {', '.join(FACTORS)} and covariates."
            )
        self._check_name(column)
        if column in self._cells:
            check_where(column, wanted, self._levels(column))

    def check_reference(self, column: str, level: str, formulas: list[Formula]) -> None:
        used = [each for formula in formulas for each in formula.predictors]
        factors = sorted({each.column for each in used if self._is_factor(each)})
        if column not in factors:
            raise ConfigError(
                f"no question has the factor {column}, only {', '.join(factors) or 'numbers'}. "
                "Write factor(x) in a formula for categories that are coded as numbers."
            )
        if levels := self._levels(column):
            named_level(column, level, levels)

    @property
    def _cells(self) -> dict[str, list[str]]:
        return self.covariates | self.entities

    def _levels(self, column: str) -> list[str]:
        cells = list(filter(None, self._cells.get(column, [])))
        if column not in LABELS and (numbers := as_numbers(cells)):
            cells = [level_name(number) for number in numbers if not math.isnan(number)]
        return sorted(set(cells))

    def _is_factor(self, variable: Variable) -> bool:
        if variable.transforms or variable.operation:
            return "factor" in variable.transforms
        if variable.column in LABELS or as_numbers(self._cells.get(variable.column, [])) is None:
            return True
        levels = self._levels(variable.column)
        return are_codes(variable.column, list(map(float, levels)))

    def _of_sse(self) -> list[str]:
        scores = [f"{b}_score_{n + 1}" for b in self.bands for n in range(self.n_components)]
        return [*scores, FREQUENCY, *map_names(self.bands)] if scores else []

    def _of_spectrum(self) -> list[str]:
        names = [row["column"] for row in self.phenotypes if row["column"].startswith("spectrum_")]
        return [SPECTRUM_MAP, *(f"{name}_map" for name in names)] if names else []

    def _check_name(self, name: str) -> None:
        is_result = name in self._of_sse() + self._of_spectrum() or described(name, self.phenotypes)
        if name in self.covariates and (is_result or name in FACTORS or score_of(name, self.bands)):
            raise ConfigError(
                f"{name} is a column of your tables, and also one of the study's own. "
                "Rename it there."
            )
        if is_result or name in self._cells:
            return
        if name in PERSON_NAMES:
            raise ConfigError(f"remove {name}: people who repeat get their own intercept anyway.")
        phenotypes = [row["column"].replace("<n>", "1") for row in self.phenotypes]
        if name.startswith("spectrum_") and not self._of_spectrum():
            raise ConfigError(f"{name} is not a column. Add spectrum to methods.")
        match = nearest(name, [*self._cells, *phenotypes, *self._of_sse(), *self._of_spectrum()])
        raise ConfigError(
            f"{name} is not a column. {f'Did you mean {quoted(match)}? ' if match else ''}"
            f"There are the numbers that the chosen methods put in phenotypes.tsv, "
            f"{'mode scores and maps, ' if self.n_components else ''}{', '.join(FACTORS)}, and "
            + (
                f"the covariates {', '.join(map(quoted, self.covariates))}."
                if self.covariates
                else "no covariates: those come from input.participants."
            )
        )

    def _check_cells(self, variable: Variable, is_number: bool) -> None:
        name = variable.column
        if not (cells := sorted(set(self._cells[name]) - {""})):
            raise ConfigError(
                f"no recording has a value of {name}. Fill it in, and check that the tables use "
                "the same ids."
            )
        if name not in (*LABELS, *self.settled):
            require_no_likely_code(name, cells)
        if name in LABELS and variable.transforms[:1] not in ((), ("factor",), ("number",)):
            raise ConfigError(f"{name} holds categories. Write number({name}) for its number.")
        words = [cell for cell in cells if as_numbers([cell]) is None]
        if name in LABELS:  # which are never missing for being called NA
            words = [cell for cell in cells if not NUMBER.fullmatch(cell)]
        if not self._is_factor(variable) and words:
            raise ConfigError(f"{variable} needs numbers, and {name} holds {words[0]!r}.")
        if is_number and self._is_factor(variable):
            raise ConfigError(
                f"an outcome, or a part of a ratio, must be a number, and {name} holds categories."
            )
        if words and name not in LABELS:
            check_categories(variable, cells, words)


def _check_maps(variable: Variable, is_outcome: bool) -> None:
    if is_map(variable):
        if not is_outcome:
            raise ConfigError(
                f"{variable} can only be the outcome. Put it before the ~, or take its mean()."
            )
        if len(kinds := kinds_of(variable)) > 1 and not is_of_spectrum(variable):
            raise ConfigError(f"in {variable}, power is at places and coherence between them.")
        if len(kinds) > 1 or (SPECTRA in kinds and variable.operation):
            raise ConfigError(
                f"in {variable}, a ratio needs two maps of one method, and cannot take "
                f"{SPECTRUM_MAP}. Write spectrum_theta_power_map / spectrum_beta_power_map."
            )
    elif is_region(variable):
        _check_maps(variable.parts[0], True)
        if SPECTRA in kinds_of(variable):
            raise ConfigError(
                f"{SPECTRUM_MAP} has frequencies as well as places. Take the mean of a band's map, "
                "as mean(spectrum_alpha_power_map, O1, O2)."
            )
        if wrong := [p for p in variable.parts[1:] if p != Variable(p.column) or is_map(p)]:
            raise ConfigError(f"{wrong[0]} is not a place. Write mean(alpha_power_map, O1, O2).")
    else:
        for part in variable.parts:
            _check_maps(part, False)
