"""CPU time, which other work on the machine moves less than it does the clock."""

import resource
import time


def seconds(function, *arguments, **options):
    start = time.process_time()
    function(*arguments, **options)
    return time.process_time() - start


def children_seconds():
    """So far, of the processes that have ended."""
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
