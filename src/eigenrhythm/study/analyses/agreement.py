"""Agreement in a study."""

from typing import TYPE_CHECKING, Any

from eigenrhythm.study.section import Section

if TYPE_CHECKING:
    from eigenrhythm.study.config import Config
    from eigenrhythm.study.plan import Study

STEP_VERSIONS: dict[str, int] = {}


class Agreement(Section):
    pass


def check(config: "Config") -> None:
    pass


def wanted(study: "Study") -> bool:
    return False


def settings(study: "Study", step: str, wildcards: Any) -> dict[str, Any]:
    return {}


def report_inputs(study: "Study") -> dict[str, Any]:
    return {}
