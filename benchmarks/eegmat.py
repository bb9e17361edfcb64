"""A public EEG study with the config that `init` writes, beside what `check` expects."""

import os
import tempfile
from pathlib import Path

from benchmarks.study import against_estimate
from tests.helpers import command

if __name__ == "__main__":
    if data := os.environ.get("EIGENRHYTHM_TEST_DATA"):
        with tempfile.TemporaryDirectory() as scratch:
            config = Path(scratch, "config.yaml")
            command("init", Path(data, "eegmat").absolute(), "-o", config)
            against_estimate(config, config.parent / "results")
    else:
        print("Skipped: EIGENRHYTHM_TEST_DATA does not name the public recordings.")
