"""What a part can say before a run: its cost, its checks, and the settings that it proposes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol

from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.late import Late

if TYPE_CHECKING:
    from eigenrhythm.core.passband import Passband
    from eigenrhythm.core.signal import Array

JOB_SECONDS = 0.08  # to start one


class Cost(NamedTuple):
    """Seconds are of CPU time, measured where `pace.slowness` is 1."""

    seconds: float = 0
    megabytes: float = 0  # of results
    intermediate_bytes: float = 0  # of files that stay only with keep_intermediates


@dataclass(frozen=True)
class Load:
    """What one recording gives the steps to do."""

    samples: float  # at the study's rate
    sensors: int
    n_recorded_values: float
    signals: int  # independent ones, in what the methods analyse
    n_parcels: int | None
    on_cortex: bool  # whether any method works there


class Surveyed(Protocol):
    """What a recording's header and a short excerpt show."""

    @property
    def seconds(self) -> float: ...

    @property
    def spans(self) -> "Array":
        """Seconds in each stretch that is not annotated as bad."""

    @property
    def rank(self) -> int: ...

    @property
    def types(self) -> list[str]: ...

    @property
    def passband(self) -> "Passband": ...

    @property
    def events(self) -> dict[str, int]:
        """How often each trial type occurs."""

    def usable_seconds(self, epoch_duration: float) -> float: ...


class Proposer(Protocol):
    """A method's settings for some recordings at one rate. `signals` are channels or parcels."""

    @property
    def seconds(self) -> float:
        """That it could use of the shortest."""

    def too_short(self, signals: int) -> str:
        """Why none of its settings could fit, or an empty string."""

    def supports(self, signals: int) -> bool:
        """Whether its usual settings suit that many."""

    def lines(self, signals: int) -> list[str]:
        """As they go into the config."""

    def with_rate(self, signals: int) -> str:
        """What it has set to go with the rate, as "order 8"."""

    def remarks(self) -> list[str]:
        """What the user should hear of without opening the config."""


@dataclass(frozen=True)
class Proposal:
    """For `init`, which lists the method in a new config."""

    highest_rate: Late[Callable[["Passband"], float]] | None = None
    proposer: Late[Callable[[Sequence[Surveyed], float], Proposer]] | None = None


@dataclass(frozen=True)
class Foresight:
    """`cost` is for one recording. `require` and `cautions` get its number of signals."""

    cost: Callable[[Settings, Load], Cost] = lambda config, load: Cost()
    require: Late[Callable[[Surveyed, Settings, int], None]] | None = None  # raises DataError
    cautions: Late[Callable[[Surveyed, Settings, int], list[str]]] | None = None
    proposal: Proposal | None = None
    # Comment lines for a new config, from a method that `init` does not list.
    suggestion: Late[Callable[[Sequence[Surveyed]], list[str]]] | None = None
