"""The config's `input` section."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from eigenrhythm.pipeline.config import Positive, Section
from eigenrhythm.stages.inputs.tables.labels import MARKS, label_key

SelectBy = Literal["subject", "session", "task", "run", "datatype", "acq", "proc"]
_SELECT_BY = get_args(SelectBy)


class Input(Section):
    recordings: Path | None = None
    """Table with the columns subject and path. Give one of this, bids and hcp."""
    bids: Path | None = None
    """Root of a BIDS data set, or of MNE-BIDS-Pipeline's derivatives."""
    hcp: Path | None = None
    """Folder in which the Human Connectome Project's MEG packages were unpacked."""
    participants: Path | None = None
    """Table of covariates, with a column subject or participant_id. BIDS has its own."""
    missing_values: dict[str, list[str]] = {}
    """A column's codes for a missing value, as {age: [999]}. [] says that it has none."""
    conditions: dict[str, list[str]] = {}
    """Tasks inside each file, by their events' labels, as {open: [eyes open], closed: [EC]}."""
    ignore_markers: list[str] = []
    """Labels of events that happen during a condition's block, and do not end it."""
    select: dict[SelectBy, list[str]] = {}
    """Use only these, as {task: [rest], run: [1, 2]}. BIDS adds datatype, acq and proc."""
    exclude: dict[str, Annotated[str, Field(min_length=1)]] = {}
    """People or recordings to leave out, with the reason, as {sub-07_run-2: fell asleep}."""
    subjects_dir: Path | None = None
    """FreeSurfer folder with a subject for each person, named <id> or sub-<id>."""
    empty_rooms: bool = True
    """With bids, take each MEG recording's noise from its empty room, if it has one."""
    sfreq: Positive | None = None
    """Sampling rate in Hz of arrays that do not say theirs."""
    axes: list[Literal["epoch", "channel", "time"]] | None = None
    """Order of the axes of arrays that do not show it, as [channel, time, epoch] from EEGLAB."""

    @field_validator("select", "conditions", "missing_values", mode="before")
    @classmethod
    def _one_value_is_a_list(cls, chosen: Any) -> Any:
        if not isinstance(chosen, dict):
            return {} if chosen is None else chosen
        lists = {key: v if isinstance(v, list) else [v] for key, v in chosen.items()}
        return {
            str(key): [str(each) for each in values if each is not None or key in _SELECT_BY]
            for key, values in lists.items()
        }

    @field_validator("ignore_markers", mode="before")
    @classmethod
    def _labels_are_text(cls, given: Any) -> list[str]:
        return list(map(str, given if isinstance(given, list) else [given] if given else []))

    @field_validator("missing_values")
    @classmethod
    def _columns_in_lower_case(cls, codes: dict[str, list[str]]) -> dict[str, list[str]]:
        return {column.lower(): own for column, own in codes.items()}

    @field_validator("axes")
    @classmethod
    def _each_axis_once(cls, axes: list[str] | None) -> list[str] | None:
        if axes and (len(set(axes)) < len(axes) or not {"channel", "time"} <= set(axes)):
            raise ValueError("name channel, time and any epoch once each, in the file's order.")
        return axes

    @field_validator("conditions")
    @classmethod
    def _each_label_once(cls, conditions: dict[str, list[str]]) -> dict[str, list[str]]:
        owners: dict[str, str] = {}
        for name, labels in conditions.items():
            if not name or not labels or not all(map(label_key, labels)):
                raise ValueError(f"give {name or 'each condition'} a label, as open: [eyes open].")
            for label in labels:
                if label.lower().startswith(MARKS):
                    raise ValueError(f"{label} marks bad time or a join, which is never analysed.")
                if (other := owners.setdefault(label_key(label), name)) != name:
                    raise ValueError(f"{label} is given for {other} and for {name}. Keep one.")
        return conditions

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if sum(path is not None for path in (self.recordings, self.bids, self.hcp)) != 1:
            raise ValueError("exactly one of recordings, bids and hcp is required.")
        return self

    @property
    def origin(self) -> Path:
        return next(path for path in (self.recordings, self.bids, self.hcp) if path)

    @property
    def participants_table(self) -> Path | None:
        own = self.bids and self.bids / "participants.tsv"
        return self.participants or (own if own and own.is_file() else None)
