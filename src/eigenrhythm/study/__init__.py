"""A study on disk: its config, recordings, paths and steps."""
