"""Checks of arguments that the estimators share."""

import secrets
from numbers import Integral
from pathlib import Path
from typing import Any

from eigenrhythm.core.errors import ConfigError, EigenrhythmError
from eigenrhythm.core.files import PathLike


def require_count(name: str, count: Any, limit: int | None = None) -> None:
    if not isinstance(count, Integral) or isinstance(count, bool) or count < 1:
        raise ConfigError(f"{name} must be a whole number of at least 1, not {count!r}.")
    if limit is not None and int(count) > limit:
        raise ConfigError(f"{name} may be at most {limit:,}, not {int(count):,}.")


def seed_from(random_state: Any) -> int:
    """None draws a seed, so that it can be saved with the result."""
    if random_state is None:
        return secrets.randbits(32)
    if not isinstance(random_state, Integral) or random_state < 0:
        raise ConfigError(
            f"random_state must be None or a whole number from 0, not {random_state!r}."
        )
    return int(random_state)


def require_writable(path: PathLike, overwrite: bool) -> None:
    if Path(path).exists() and not overwrite:
        raise EigenrhythmError(f"{path} exists. Choose another name, or pass overwrite=True.")
