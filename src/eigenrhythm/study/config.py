"""The config model: the one source of the defaults, the JSON schema and the reference page."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, create_model, model_validator

from eigenrhythm.pipeline.config import Settings
from eigenrhythm.pipeline.part import Key
from eigenrhythm.stages.cleaning.workflow.config import Preprocess
from eigenrhythm.stages.inputs.workflow.config import Input
from eigenrhythm.stages.simulate.workflow.config import Simulation
from eigenrhythm.stages.sources.workflow.config import Sources
from eigenrhythm.study.parts import DEFAULT_METHODS, METHODS, PARTS


def _field(key: Key) -> tuple[Any, Any]:
    if key.presence == "required":
        return key.model, Field(description=key.description)
    if key.presence == "optional":
        return key.model | None, Field(None, description=key.description)
    return key.model, Field(key.model(), description=key.description)


if TYPE_CHECKING:

    class _Sections(Settings):
        """The stages' sections. Those of other parts are had through `section`."""

        input: Input
        preprocess: Preprocess
        sources: Sources
        simulation: Simulation | None

else:
    _methods = Annotated[list[Literal[METHODS]], Field(min_length=1)]
    _Sections = create_model(
        "_Sections",
        __base__=Settings,
        methods=(
            _methods,
            Field(DEFAULT_METHODS, description=Settings.model_fields["methods"].description),
        ),
        **{key.name: _field(key) for part in PARTS for key in part.keys},
    )


class Config(_Sections):
    """An eigenrhythm study. Relative paths are relative to the file that holds them."""

    all_methods: ClassVar[tuple[str, ...]] = METHODS

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        for part in PARTS:
            if part.kind != "method" or part.name in self.methods:
                part.check(self)
        return self
