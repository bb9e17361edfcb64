"""Versions of the package and of what it stores."""

__version__ = "0.1.0"

# Raise this only together with a migration in `core.storage` and a new fixture in tests/stored.
FORMAT_VERSION = 1
