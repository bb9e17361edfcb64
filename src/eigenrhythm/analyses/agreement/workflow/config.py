"""The config's `agreement` section."""

from typing import Annotated

from pydantic import Field

from eigenrhythm.pipeline.config import Positive, Section


class Agreement(Section):
    max_frequency_difference: Positive = 1.0
    """Hz by which two methods' estimates of one rhythm may differ."""
    min_map_correlation: Annotated[float, Field(gt=0, lt=1)] = 0.7
    """Least correlation of their power maps, and of a rhythm's with a generator's."""
