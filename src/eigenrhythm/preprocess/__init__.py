"""From a file on disk to a clean, segmented signal."""
