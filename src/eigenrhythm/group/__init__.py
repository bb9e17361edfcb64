"""Statistics across recordings."""
