import io

from eigenrhythm.cli.progress import Progress

PLAN = {"kind": "planned", "jobs": {"clean": 2, "null": 2, "all": 1}}


def watched(*heard, stream=None):
    stream, now = stream or io.StringIO(), [0]
    progress = Progress(stream, {"clean": 1, "null": 5}.get, lambda: now[0])
    for each in heard:
        (progress.read if isinstance(each, str) else progress.note)(each)
    now[0] = 60
    progress.tick()
    return stream.getvalue()


def test_time_left_is_shown_once_the_long_steps_have_been_timed():
    now = [0]
    progress = Progress(io.StringIO(), {"clean": 1, "null": 5}.get, lambda: now[0])

    def note(kind, job, rule, after=0):
        now[0] += after
        progress.note({"kind": kind, "job": job, "rule": rule, "cause": None})

    def run(job, rule, seconds):
        note("started", job, rule)
        note("finished", job, None, seconds)

    progress.note({"kind": "planned", "jobs": {"clean": 13, "null": 13, "all": 1}})
    for job in range(13):
        run(job, "clean", 50)
    note("started", 99, "null")
    assert "left" not in progress.status()
    note("failed", 99, "null")
    for job, seconds in enumerate([500, 400, 60], start=13):
        run(job, "null", seconds)
    note("started", 16, "null")
    note("started", 17, "null")
    assert progress.status().endswith("about 5 min left")
    note("finished", 16, None, 60)  # for a moment, only one job runs
    assert progress.status().endswith("about 4 min left")


def test_failures_and_warnings_get_a_line_each():
    failed = {"kind": "failed", "job": 1, "rule": "clean", "cause": None}
    failure = ["Error: sub-1 (step clean): It is empty.", failed]
    cancelled = failed | {"cause": "SLURM-job '12' failed, SLURM status is: 'CANCELLED'."}
    assert watched(PLAN, *2 * failure, "Warning: sub-2 is short.", cancelled).splitlines() == [
        "0 of 4 steps done in 0 s",
        "Failed: sub-1 (step clean)",
        "Warning: sub-2 is short.",
        "Step clean: SLURM-job '12' failed, SLURM status is: 'CANCELLED'.",
        "0 of 4 steps done in 60 s, 1 failed",
    ]


def test_a_terminal_gets_one_line_redrawn():
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    shown = watched(PLAN, stream=Terminal())
    assert shown.count("\r") == 2
    assert "\n" not in shown
