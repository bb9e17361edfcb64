"""A recording's alpha peak, to set beside other methods' rhythms."""

from eigenrhythm.core.band_limits import Band
from eigenrhythm.core.peaks import search_range
from eigenrhythm.core.storage import read_dataset, settings_of
from eigenrhythm.pipeline.rhythms import Files


def read(files: Files) -> tuple[float, Band]:
    stored = read_dataset(files["fit"])
    return stored["overall_peak_hz"].item(), search_range(settings_of(stored)["bands"]["alpha"])
