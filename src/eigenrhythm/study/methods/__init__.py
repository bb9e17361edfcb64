"""Each method's part in a study: its config section, files and steps. Nothing heavy is imported."""

from importlib import import_module
from types import ModuleType
from typing import Literal, get_args

Method = Literal["sse", "oca", "nmf", "hmm", "gp"]
METHODS: tuple[str, ...] = get_args(Method)


def module_of(method: str) -> ModuleType:
    return import_module(f"{__name__}.{method}")
