"""What a stage, a method or an analysis offers to a study."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from eigenrhythm.pipeline.config import Section, Settings
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.late import Late
from eigenrhythm.pipeline.plan import Plan
from eigenrhythm.pipeline.report.checks import Check
from eigenrhythm.pipeline.results import Results

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

Row = dict[str, Any]
Files = dict[str, Any]  # a rule's named inputs

Work = Callable[[Job], None]
# From the job and a recording's index: rows for the part's own tables, phenotypes, quality
# measures, and the signal's record of notes and warnings.
Contribute = Callable[[Job, int], tuple[dict[str, list[Row]], Row, Row, Row]]
# May change the rows of phenotypes and of quality once all are known. Returns warnings.
Compare = Callable[[Job, list[Row], list[Row]], list[str]]
Context = Callable[[Job, "pd.DataFrame"], dict[str, Any]]
Restore = Callable[["xr.Dataset"], Any]


@dataclass(frozen=True)
class Key:
    """A section of the config."""

    name: str
    model: type[Section]
    description: str
    presence: Literal["default", "required", "optional"] = "default"


@dataclass(frozen=True)
class Step:
    """What one rule runs. Raise `version` when shared code changes its results."""

    name: str
    version: int
    work: Late[Work]


@dataclass(frozen=True)
class Tables:
    """A method's share of the tables that have rows for every recording."""

    inputs: Callable[[Plan], Files]
    contribute: Late[Contribute]
    own: dict[str, str] = field(default_factory=dict)  # paths, by the names that `contribute` uses
    compare: Late[Compare] | None = None


@dataclass(frozen=True)
class Report:
    """A section of the report. The folder's report.html gets the context as `method`."""

    inputs: Callable[[Plan], Files]
    context: Late[Context]
    checks: tuple[Check, ...] = ()  # its columns in the table of quality


def _nothing_to_check(config: Settings) -> None:
    return None


def _no_settings(study: Plan, step: str, wildcards: Any) -> dict[str, Any]:
    return {}


@dataclass(frozen=True)
class Part:
    """A method runs when `methods` names it, and any other part when it is `wanted`."""

    name: str  # also of its file in workflow/rules
    kind: Literal["stage", "method", "analysis"]
    folder: Path  # its workflow/, with columns.tsv and report.html
    keys: tuple[Key, ...] = ()
    steps: tuple[Step, ...] = ()
    settings: Callable[[Plan, str, Any], dict[str, Any]] = _no_settings  # all that a step reads
    check: Callable[[Settings], None] = _nothing_to_check  # raises ValueError
    wanted: Callable[[Plan], bool] = lambda study: True
    # Intermediate files that its group steps read. They stay, so that those can run again alone.
    keeps: Callable[[Plan], list[str]] = lambda study: []
    results: Results = field(default_factory=Results)
    tables: Tables | None = None
    report: Report | None = None
    restore: Late[Restore] | None = None  # a stored file whose `kind` is this name

    @property
    def columns(self) -> Path:
        return self.folder / "columns.tsv"

    @property
    def template(self) -> Path:
        return self.folder / "report.html"
