"""The config's `sensitivity` section."""

from typing import Annotated

from pydantic import Field

from eigenrhythm.pipeline.config import Count, Section


class Sensitivity(Section):
    orders: list[Count] = []
    """Other model orders, as [8, 16]. Each is fitted at every rate, the main one included."""
    sfreqs: list[Annotated[float, Field(ge=10, le=100_000)]] = []
    """Other sampling rates in Hz, as [80, 160]. Each starts again from the recording."""
    orthogonalization: bool = False
    """Also fit the main order and rate with the opposite of sources.orthogonalize."""
