"""The config's `spectrum` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from eigenrhythm.methods.spectrum import settings
from eigenrhythm.pipeline.config import Count, Positive, Section


class Spectrum(Section):
    window_duration: Positive = settings.WINDOW_DURATION
    """Seconds in each of Welch's windows. Frequencies lie one over this apart."""
    fit_range: tuple[Positive, Positive] = settings.FIT_RANGE
    """Fit the background and the peaks over these Hz, less what the study's filters spoil."""
    knee: Literal["auto"] | bool = "auto"
    """Whether the background bends at a knee. With auto, the study's spectra decide for all."""
    max_n_peaks: Count = settings.MAX_N_PEAKS
    """Most peaks in one place's fit."""
    min_peak_height: Annotated[float, Field(ge=0)] = settings.MIN_PEAK_HEIGHT
    """Least height of a fitted peak over the background, in log10 of power."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        settings.checked_settings(**self.model_dump())
        return self
