"""Errors and warnings meant for users. Each message gives the cause and the way out."""

import warnings


class EigenrhythmError(ValueError):
    """Something the user can put right."""


class ConfigError(EigenrhythmError):
    """A setting or a table is wrong."""


class DataError(EigenrhythmError):
    """A recording cannot be analysed as asked."""


class FormatError(EigenrhythmError):
    """A stored result cannot be opened."""


class EigenrhythmWarning(UserWarning):
    """A result was computed, but needs care."""


def warn(message: str) -> None:
    warnings.warn(message, EigenrhythmWarning, stacklevel=3)
