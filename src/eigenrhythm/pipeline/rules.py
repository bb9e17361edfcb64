"""What a rule file says of each rule. The Snakefile adds all that the rules have in common."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from eigenrhythm.pipeline import paths

_Function = TypeVar("_Function", bound=Callable[..., Any])


def signed(function: _Function) -> _Function:
    """With its parameters worked out once. Snakemake asks for them several times in every job."""
    function.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    return function


@dataclass(frozen=True)
class Rule:
    """The fields mean what Snakemake's directives of the same names do."""

    name: str  # of the `Step` that it runs
    output: dict[str, Any]
    input: dict[str, Any] | Callable[[Any], dict[str, Any]] = field(default_factory=dict)
    resources: dict[str, Any] = field(default_factory=dict)
    threads: int = 1
    constraints: dict[str, str] = field(default_factory=dict)  # of wildcards
    log: str = ""  # needed only if the output has other wildcards than {recording}
    # An input that the whole group shares, and that mostly comes out the same, byte for byte. The
    # command then finds that out first, so that one new person does not repeat everyone's job.
    waits_for: str = ""

    @property
    def log_file(self) -> str:
        per_recording = any("{recording}" in str(files) for files in self.output.values())
        return self.log or paths.log(self.name, per_recording)

    @property
    def named_inputs(self) -> dict[str, Any]:
        return {} if callable(self.input) else self.input

    @property
    def input_functions(self) -> list[Callable[[Any], dict[str, Any]]]:
        return [self.input] if callable(self.input) else []


class Rules(list[Rule]):
    def add(self, name: str, **directives: Any) -> None:
        self.append(Rule(name, **directives))
