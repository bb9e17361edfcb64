import os
from pathlib import Path

import pytest

from tests.helpers import command, group_tables
from validation.deployment.half_demo import half_demo


@pytest.fixture(scope="session")
def demo_tables(tmp_path_factory):
    """Those of an undisturbed demo. EIGENRHYTHM_DEMO may name a finished one, to save the time."""
    if not (folder := os.environ.get("EIGENRHYTHM_DEMO")):
        command("demo", folder := tmp_path_factory.mktemp("demo"))
    return group_tables(Path(folder))


@pytest.fixture(scope="session")
def half_demo_tables(tmp_path_factory):
    command("run", half_demo(folder := tmp_path_factory.mktemp("half")))
    return group_tables(folder)


@pytest.fixture(params=[True, False], ids=["kept", "removed"])
def keep_intermediates(request):
    return request.param
