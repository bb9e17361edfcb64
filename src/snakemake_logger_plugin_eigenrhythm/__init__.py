"""Tells the eigenrhythm command what a run's jobs do, as lines of JSON on a pipe.

Snakemake finds a plugin by its package's name, and imports it on every start. So this stands
beside eigenrhythm, and imports nothing of it.
"""

import json
import logging
import os
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Optional

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.settings import LogHandlerSettingsBase


@dataclass
class LogHandlerSettings(LogHandlerSettingsBase):
    pipe: Optional[int] = field(  # noqa: UP045 (Snakemake builds its flag from this form)
        default=None, metadata={"help": "The file descriptor to write to.", "required": True}
    )


class LogHandler(LogHandlerBase):
    writes_to_stream = writes_to_file = needs_rulegraph = has_formatter = False
    has_filter = True  # and it lets all through, also under a profile that asks for quiet
    settings: LogHandlerSettings

    def __post_init__(self) -> None:
        assert self.settings.pipe is not None
        os.set_inheritable(self.settings.pipe, False)
        self._pipe = os.fdopen(self.settings.pipe, "w", encoding="utf-8", buffering=1)

    def emit(self, record: logging.LogRecord) -> None:
        if event := self._event(record):
            with suppress(BrokenPipeError):
                print(json.dumps(event), file=self._pipe)

    def _event(self, record: Any) -> dict[str, Any] | None:
        match getattr(record, "event", None):
            case LogEvent.RUN_INFO:
                jobs = {rule: count for rule, count in record.stats.items() if rule != "total"}
                return {"kind": "planned", "jobs": jobs}
            case LogEvent.JOB_INFO:
                return {"kind": "started", "job": record.jobid, "rule": record.rule_name}
            case LogEvent.JOB_FINISHED:
                return {"kind": "finished", "job": record.job_id}
            case LogEvent.JOB_ERROR:
                about = {"job": record.jobid, "rule": record.rule_name, "cause": record.rule_msg}
                return {"kind": "failed", **about, "text": self.format(record)}
        if record.levelno >= logging.ERROR:
            return {"kind": "error", "text": self.format(record)}
        return None
