import io

from eigenrhythm.cli.progress import Progress

PLAN = "Job stats:\njob  count\n---  ---\nclean  2\nnull  2\nall  1\ntotal  5"


def watched(text, stream=None):
    stream, now = stream or io.StringIO(), [0]
    progress = Progress(stream, {"clean": 1, "null": 5}.get, lambda: now[0])
    for line in text.splitlines():
        progress.read(line)
    now[0] = 60
    progress.tick()
    return stream.getvalue()


def test_time_left_is_shown_once_the_long_steps_have_been_timed():
    now = [0]
    progress = Progress(io.StringIO(), {"clean": 1, "null": 5}.get, lambda: now[0])

    def read(text, after=0):
        now[0] += after
        for line in text.splitlines():
            progress.read(line)

    def run(job, rule, seconds):
        read(f"localrule {rule}:\n    jobid: {job}")
        read(f"Finished jobid: {job} (Rule: {rule})", seconds)

    read("Job stats:\nclean  13\nnull  13\nall  1\ntotal  27")
    for job in range(13):
        run(job, "clean", 50)
    read("localrule null:\n    jobid: 99")
    assert "left" not in progress.status()
    read("Error in rule null:\n    jobid: 99")
    for job, seconds in enumerate([500, 400, 60], start=13):
        run(job, "null", seconds)
    read("localrule null:\n    jobid: 16\nlocalrule null:\n    jobid: 17")
    assert progress.status().endswith("about 5 min left")
    read("Finished jobid: 16 (Rule: null)", 60)  # for a moment, only one job runs
    assert progress.status().endswith("about 4 min left")


def test_failures_and_warnings_get_a_line_each():
    failure = "\nError: sub-1 (step clean): It is empty.\nError in rule clean:"
    cancelled = "\n  message: SLURM-job '12' failed, SLURM status is: 'CANCELLED'. For details"
    assert watched(PLAN + 2 * failure + "\nWarning: sub-2 is short." + cancelled).splitlines() == [
        "0 of 4 steps done in 0 s",
        "Failed: sub-1 (step clean)",
        "Warning: sub-2 is short.",
        "SLURM job 12 ended as CANCELLED.",
        "0 of 4 steps done in 60 s, 1 failed",
    ]


def test_a_terminal_gets_one_line_redrawn():
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    shown = watched(PLAN, Terminal())
    assert shown.count("\r") == 2
    assert "\n" not in shown
