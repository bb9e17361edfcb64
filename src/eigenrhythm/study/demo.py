"""The demo study's own two files. The workflow simulates the recordings that they list."""

from pathlib import Path

from eigenrhythm.core.errors import ConfigError
from eigenrhythm.core.files import write_text
from eigenrhythm.core.resources import workflow_root
from eigenrhythm.study import paths
from eigenrhythm.study.config_file import load_config

N_PEOPLE, N_RUNS = 6, 2


def prepare_demo(folder: Path) -> Path:
    """The demo's config in `folder`. One that is there is kept, with any changes made to it."""
    config = folder / "config.yaml"
    if config.exists() and load_config([config]).simulation is not None:
        return config
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise ConfigError(
            f"{folder} holds something other than a demo. Name a new or empty folder."
        )
    rows = [
        f"{person:02d}\t{run}\t{paths.SIMULATED.format(name=f'sub-{person:02d}_run-{run}')}\n"
        for person in range(1, N_PEOPLE + 1)
        for run in range(1, N_RUNS + 1)
    ]
    write_text(folder / "recordings.tsv", "subject\trun\tpath\n" + "".join(rows))
    write_text(config, (workflow_root() / "config" / "demo.yaml").read_text(encoding="utf-8"))
    return config
