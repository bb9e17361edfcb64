"""What every section of the config shares, and the settings that belong to no one part."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from eigenrhythm.core.band_limits import BANDS, Band, checked_bands

Positive = Annotated[float, Field(gt=0)]
Ratio = Annotated[float, Field(gt=1)]
Count = Annotated[int, Field(ge=1)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _empty_section_is_default(cls, values: Any) -> Any:
        return {} if values is None else values


_S = TypeVar("_S", bound=Section)


class Settings(Section):
    all_methods: ClassVar[tuple[str, ...]] = ()  # those that `methods` may name

    output: Path = Path("results")
    """Folder for all results."""
    space: Literal["sources", "channels"] = "sources"
    """Analyse parcels of a source model, or the channels as they are."""
    methods: list[str] = []
    """Methods to run, each named like its section below."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Each recording's seed follows from this and the recording's own name."""
    bands: dict[str, Band] = BANDS
    """Bands in Hz that summarise every method's results. Move any, or add others, as gamma."""
    keep_intermediates: bool = True
    """If false, signals are removed once used, so changing a recording's steps repeats them all."""
    on_error: Literal["stop", "skip"] = "stop"
    """If a recording cannot be used: stop before the group steps, or go on without it."""

    @field_validator("bands")
    @classmethod
    def _with_the_usual_bands(cls, given: dict[str, Band]) -> dict[str, Band]:
        return checked_bands(given)

    def section(self, model: type[_S]) -> _S:
        """A part's section of the whole config, by its class."""
        return next(value for value in vars(self).values() if isinstance(value, model))

    def has(self, model: type[Section]) -> bool:
        return any(isinstance(value, model) for value in vars(self).values())
