"""The demo's time and disk, beside the first release's and what `check` expects."""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.earlier import FIRST_RELEASE, checkout_of
from benchmarks.study import against_estimate, timed
from eigenrhythm.study.demo import prepare_demo

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        folder = Path(sys.argv[1]) if sys.argv[1:] else scratch / "now"  # a named folder is kept
        against_estimate(prepare_demo(folder), folder)
        print(f"\n{FIRST_RELEASE}, with five methods:")
        earlier = os.environ | {"PYTHONPATH": str(checkout_of(FIRST_RELEASE, scratch) / "src")}
        timed(scratch / "earlier", "demo", scratch / "earlier", env=earlier)
