"""How planning grows with the study: a dry run of 1,000 people against one of 100."""

import tempfile
from pathlib import Path

from benchmarks.timing import children_seconds
from eigenrhythm.study.parts import METHODS
from tests.helpers import command, write_study


def dry_run(people, methods):
    with tempfile.TemporaryDirectory() as name:
        rows = [
            {"subject": person, "run": run, "path": Path(name, f"{person}-{run}_raw.fif")}
            for person in range(people)
            for run in (1, 2, 3)
        ]
        for row in rows:
            row["path"].touch()
        config = write_study(Path(name), rows, methods=methods, hmm={"channels": ["Precentral_L"]})
        start = children_seconds()
        command("run", config, "-n")
        return children_seconds() - start


if __name__ == "__main__":
    for methods in (["sse"], list(METHODS)):
        small, large = dry_run(100, methods), dry_run(1000, methods)
        print(*methods, f"{small:.1f} and {large:.1f} CPU s: x{large / small:.1f} (target: 12)")
