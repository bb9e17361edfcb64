"""The config's `nmf` section."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from eigenrhythm.core.band_limits import BANDS, Band
from eigenrhythm.methods.nmf.settings import (
    band_or_alpha,
    checked_settings,
)
from eigenrhythm.pipeline.config import Count, Positive, Section

_Share = Annotated[float, Field(gt=0, lt=1)]


class NMF(Section):
    n_components: Literal["auto"] | Count | _Share = "auto"
    """Auto counts distinct sources. Or the components per hemisphere, or PCA's share, as 0.95."""
    min_reliability: _Share = 0.8
    """A generator's map must correlate above this between every two runs, or halves."""
    band: tuple[Positive, Positive] | None = None
    """Hz in which each person needs a peak, or is left out. Null: bands.alpha, and 1 Hz below."""
    centre: Literal["peak", "mean"] = "peak"
    """Filter about the posterior dominant peak, or about the paper's power-weighted mean."""
    epoch_duration: Annotated[float, Field(ge=1)] = 2.0
    """Seconds over which power is averaged."""
    power: Literal["mean_square", "bandpassed_norm"] = "mean_square"
    """Each source's mean squared norm, or the paper's far slower band-pass of the norm."""
    regularization: Positive | None = None
    """The inverse's lambda, as a share of its Gram matrix's trace. Null: by the L-tangent."""
    n_permutations: Count = 10_000
    """Permutations of people for the test of whether contributions reproduce."""
    map_formats: list[Literal["gifti", "stc"]] = ["gifti"]
    """Also write the group's maps as GIFTI files, MNE source estimates, both or neither."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self.for_fitting()
        return self

    def for_fitting(self, alpha: Band = BANDS["alpha"]) -> dict[str, Any]:
        given = self.model_dump(exclude={"map_formats"})
        return checked_settings(**given | {"band": band_or_alpha(self.band, alpha)})
