"""An interrupted run. test_region.py has a killed one, and a second run on the same rivers."""

import os
import signal
import subprocess
import time

import pytest

from analysis import Analysis, only_fits, started
from rivers import annual_tables

pytestmark = pytest.mark.slow


def test_ctrl_c_stops_the_sampler_cleanly(tmp_path):
    analysis = Analysis(tmp_path, annual_tables(years=10), **only_fits())
    analysis.configure(sampler={"tune": 10_000_000})
    log = analysis.results / "logs/fit_baseline.log"

    def as_at_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with started(analysis, "fits", stderr=subprocess.PIPE, preexec_fn=as_at_a_terminal) as run:
        while not (log.exists() and "Sampling" in log.read_text()):
            assert run.poll() is None
            time.sleep(0.1)
        os.killpg(run.pid, signal.SIGINT)
        output = run.communicate(timeout=120)[1]  # It ends only when the job has closed it too.
    assert run.returncode and "Interrupted" in output and "Traceback" not in output
    assert not list(analysis.results.glob("fits/*"))
    assert "baseline" in analysis.pending("fits")
