"""Functions that a part names, and that are imported only when a job needs them.

Planning a study reads every part, and must import nothing heavy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any, Generic, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Late(Generic[_Function]):
    target: str  # module:function

    @property
    def module(self) -> str:
        return self.target.partition(":")[0]

    def load(self) -> _Function:
        return cast(_Function, resolve_name(self.target))


def within(package: str) -> Callable[[str], Late[Any]]:
    """For names such as "steps:fit" in this package, or ".estimator:restore" in the one above."""

    def late(name: str) -> Late[Any]:
        return Late(package.rpartition(".")[0] + name if name[0] == "." else f"{package}.{name}")

    return late
