"""Puts the workflow into wheels. An editable install uses the checkout's, so gets no stale copy."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SHIPPED = ("Snakefile", "workflow", "scripts", "resources", "config", "envs/eigenrhythm.yaml")


class ShipWorkflow(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version != "editable":
            build_data["force_include"] |= {n: f"eigenrhythm/_workflow/{n}" for n in SHIPPED}
