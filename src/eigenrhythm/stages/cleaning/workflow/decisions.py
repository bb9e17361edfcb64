"""A session's decisions on disk, and the guard on the numbers that a user has chosen."""

import json
from pathlib import Path

import xarray as xr

from eigenrhythm.core.errors import ConfigError, warn
from eigenrhythm.core.files import read_json, write_json
from eigenrhythm.core.storage import read_dataset
from eigenrhythm.stages.cleaning.components import Components
from eigenrhythm.stages.cleaning.session import Decisions
from eigenrhythm.stages.cleaning.settings import Corrections


def to_dataset(decisions: dict[str, Decisions]) -> xr.Dataset:
    """Files that could not share the first components have their own, whose names end in _2."""
    endings, parts, files = dict[int, str](), list[xr.Dataset](), {}
    for name, own in decisions.items():
        if own.components and id(own.components) not in endings:
            ending = endings[id(own.components)] = f"_{len(parts) + 1}" if parts else ""
            part = own.components.to_dataset()
            parts.append(part.rename({n: f"{n}{ending}" for n in {*part.variables, *part.dims}}))
        files[name] = vars(own) | {"components": endings.get(id(own.components))}
    return xr.merge(parts).assign_attrs(files=json.dumps(files))


def read_decisions(path: str, file: str) -> Decisions | None:
    """None if the session's step had nothing to decide about this file, or could not read it."""
    stored = read_dataset(path)
    if (own := json.loads(stored.attrs["files"]).get(file)) is None:
        return None
    ending = own.pop("components")
    return Decisions(
        **own, components=None if ending is None else Components.from_dataset(stored, ending)
    )


def require_same_components(
    decisions: Decisions | None, corrections: Corrections, record: Path
) -> None:
    """`record` names the components that the recording's page showed last."""
    if not (decisions and decisions.components and (corrections.remove or corrections.keep)):
        return
    if apart := sorted(set(corrections.numbered_with) & set(decisions.apart_from)):
        raise ConfigError(
            f"preprocess.overrides gives the same components for it and for {apart[0]}, but their "
            "channels differ, so each numbers its own. Name one recording."
        )
    now = decisions.components.fingerprint()
    seen = corrections.chosen_from or ([read_json(record)["shown"]] if record.exists() else [])
    if set(seen) - {now}:
        raise ConfigError(
            "Its components have changed since those in preprocess.overrides were chosen, so their "
            "numbers may now mean others. Take remove, keep and decomposition out of its entry, "
            "run again, and choose from its new page in the report."
        )
    if not seen:
        warn(
            "This folder has no record of the components from which those in preprocess.overrides "
            f"were chosen. Check them on its page, and add decomposition: {now} to the entry."
        )


def remember_shown(decisions: Decisions | None, record: Path) -> None:
    """No rule names this file, because Snakemake would remove it before the step could read it."""
    if decisions and decisions.components:
        write_json(record, {"shown": decisions.components.fingerprint()})
