"""Where the demo's time goes. With EIGENRHYTHM_WARM=0, every job imports its own libraries."""

import resource
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.logs import job_costs
from tests.helpers import command


def measure(folder):
    start = time.monotonic()
    command("demo", folder, "--cores", 2)
    minutes, costs = (time.monotonic() - start) / 60, job_costs(folder)
    total = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    working = costs["work"].sum()
    print(costs)
    print(
        f"{minutes:.1f} min on two cores (target: 8); {costs['jobs'].sum()} jobs; {total:.0f} CPU "
        f"s, of which {1 - working / total:.0%} on start-up, imports and scheduling"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(sys.argv[1] if sys.argv[1:] else scratch))  # a named folder is kept
