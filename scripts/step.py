"""Does a job that no warm worker has taken, or reports one whose worker was killed."""

import sys

from eigenrhythm.pipeline.job import report_killed, run

log, threads, *was_killed = sys.argv[1:]
sys.exit((report_killed if was_killed else run)(sys.stdin.read(), log, threads))
