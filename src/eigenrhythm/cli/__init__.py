"""The `eigenrhythm` command."""
