import signal
from types import SimpleNamespace

import pytest

from eigenrhythm.cli.snakemake_process import _stopping


@pytest.mark.parametrize(
    ("on_interrupt", "passed_on"),
    [(signal.default_int_handler, signal.SIGINT), (signal.SIG_IGN, signal.SIGTERM)],
)
def test_a_run_is_stopped_by_a_signal_that_snakemake_heeds(on_interrupt, passed_on):
    """A shell script starts its background commands with SIGINT ignored."""
    sent, before = [], signal.signal(signal.SIGINT, on_interrupt)
    try:
        with pytest.raises(KeyboardInterrupt), _stopping(SimpleNamespace(send_signal=sent.append)):
            signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGINT, before)
    assert sent == [passed_on]
