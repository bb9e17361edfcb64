"""The config's `sse` and `group` sections."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from eigenrhythm.methods.sse.settings import check_settings
from eigenrhythm.pipeline.config import Count, Positive, Section


class SSE(Section):
    order: Count = 12
    """Lags of the MVAR model."""
    n_permutations: Count = 1000
    """Surrogates in the null distribution; at least 1 / alpha - 1."""
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.01
    """Family-wise false-alarm rate over a recording's modes."""
    epoch_duration: Positive = 2.0
    """Seconds per epoch. The model and its surrogates are fitted within epochs."""
    band: tuple[float, float] | None = None
    """Test only the modes in this range, in Hz. Null tests all from 2 Hz up."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        check_settings(self.order, self.n_permutations, self.alpha, self.epoch_duration, self.band)
        return self


class Group(Section):
    n_components: Count = 4
    """Principal components to keep in each band."""
    n_splits: Annotated[Count, Field(le=100_000)] = 500
    """Random halves, by mode and by participant, for each component's reliability."""
    normalize_networks: bool = True
    """Scale each mode's network to unit norm first, so that the strongest modes do not dominate."""
