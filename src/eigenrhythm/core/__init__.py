"""Signals, MVAR models, spectra and stored files: what every method shares."""
