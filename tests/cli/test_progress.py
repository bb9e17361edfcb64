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


def test_time_left_weighs_the_steps():
    finished = "\nFinished jobid: 1 (Rule: clean)\nFinished jobid: 2 (Rule: clean)"
    assert watched(PLAN + finished).endswith("2 of 4 steps done in 60 s, about 5 min left\n")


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
