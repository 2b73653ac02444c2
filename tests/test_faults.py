"""A killed run, an interrupted one, and a second run on the same river."""

import os
import signal
import subprocess
import time

import pytest

from analysis import Analysis, only_fits, started
from grilse.sampling.storage import open_fit
from rivers import annual_tables

pytestmark = pytest.mark.slow


def test_the_same_command_finishes_a_killed_run_with_the_same_tables(tmp_path):
    analysis = Analysis(tmp_path, annual_tables(years=10), **only_fits("heritability"))
    log, finished = (
        analysis.results / "logs/fit_heritability.log",
        analysis.results / "fits/baseline.nc",
    )
    with started(analysis, "fits") as run:
        while not log.exists():
            assert run.poll() is None
            time.sleep(0.02)
        os.killpg(run.pid, signal.SIGSTOP)
        assert "Another run is writing" in analysis.run("fits", succeeds=False)
    unfinished = analysis.results / "fits/heritability.nc"
    assert not unfinished.exists()
    unfinished.write_bytes(b"even half a file is not taken for a result")
    kept = finished.stat().st_mtime_ns

    analysis.run("fits")
    assert finished.stat().st_mtime_ns == kept
    assert "h2" in open_fit(unfinished)["posterior"]

    resumed = analysis.tables()
    analysis.configure(name="unbroken")
    analysis.run("fits")
    assert analysis.tables() == resumed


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
