"""What a stage, a method or an analysis offers to a study."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from eigenrhythm.pipeline.config import Section, Settings
from eigenrhythm.pipeline.foresight import Foresight
from eigenrhythm.pipeline.job import Job
from eigenrhythm.pipeline.late import Late
from eigenrhythm.pipeline.plan import Plan
from eigenrhythm.pipeline.report.checks import Check
from eigenrhythm.pipeline.results import Results
from eigenrhythm.pipeline.rhythms import Rhythms, Sweep

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

USUAL_SECONDS = 0.7  # of a short job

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
    """What one rule runs. It runs again when any code that `work` imports has changed."""

    name: str
    work: Late[Work]
    seconds: float | Callable[[Settings], float] = USUAL_SECONDS  # a job's, for the time left
    group: str | None = None  # on a cluster, one recording's steps of a group are one submission

    def usual_seconds(self, config: Settings) -> float:
        return self.seconds(config) if callable(self.seconds) else self.seconds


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
    to_shrink: str = ""  # advice for when its figures have made the report too large
    on_pages: bool = True  # if not, a change to the part leaves the recordings' pages as they are


def _nothing_to_check(config: Settings) -> None:
    return None


def _no_settings(study: Plan, step: str, wildcards: Any) -> dict[str, Any]:
    return {}


@dataclass(frozen=True)
class Part:
    """A method runs when `methods` names it, and any other part when it is `wanted`."""

    name: str  # also of its file in workflow/rules
    kind: Literal["stage", "method", "analysis"]
    folder: Path  # its workflow/, with columns.tsv, references.tsv and report.html

    # Before a run.
    keys: tuple[Key, ...] = ()
    check: Callable[[Settings], None] = _nothing_to_check  # raises ValueError
    foresight: Foresight = field(default_factory=Foresight)

    # Its work.
    steps: tuple[Step, ...] = ()
    settings: Callable[[Plan, str, Any], dict[str, Any]] = _no_settings  # all that a step reads
    wanted: Callable[[Plan], bool] = lambda study: True
    # The columns of the user's tables that its section of the config names. No other is copied.
    covariates: Callable[[Plan], Iterable[str]] = lambda study: ()
    # Intermediate files that its group steps read. They stay, so that those can run again alone.
    keeps: Callable[[Plan], list[str]] = lambda study: []
    on_cortex: Callable[[Settings], bool] = lambda config: False  # rather than on the parcels

    # What it gives.
    results: Results = field(default_factory=Results)
    rhythms: Rhythms | None = None
    sweep: Sweep | None = None
    tables: Tables | None = None
    report: Report | None = None
    restore: Late[Restore] | None = None  # a stored file whose `kind` is this name

    @property
    def columns(self) -> Path:
        return self.folder / "columns.tsv"

    @property
    def references(self) -> Path:
        return self.folder / "references.tsv"

    @property
    def template(self) -> Path:
        return self.folder / "report.html"


def on_pages(parts: Iterable[Part]) -> list[Part]:
    """Those that the recordings' own pages may draw on."""
    return [part for part in parts if not part.report or part.report.on_pages]
