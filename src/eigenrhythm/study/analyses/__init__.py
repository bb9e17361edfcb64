"""Analyses that build on the methods' results. Each plugs into a study as a method does."""

from importlib import import_module
from types import ModuleType

ANALYSES = ("statistics", "agreement", "sensitivity")


def analysis_of(name: str) -> ModuleType:
    return import_module(f"{__name__}.{name}")
