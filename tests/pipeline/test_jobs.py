"""What a job is given, and how it shares a river's results and the cores with others."""

import errno
import json
import os
import subprocess
import sys
import threading
from collections import namedtuple

import pytest

from grilse.config.loading import checked_config
from grilse.errors import GrilseError
from grilse.pipeline import locks, made_from
from grilse.pipeline.failures import explain_in_log
from grilse.pipeline.jobs import job_config

CONFIG = checked_config({"seed": 7, "advice": {"probability": 0.9, "recent_years": 3}})


def test_a_job_cannot_read_a_key_that_its_rule_did_not_pass():
    passed = {"seed": True, "advice": {"recent_years"}, "fits": {"assessment"}}
    config = job_config(CONFIG.model_dump_json(include=passed))
    assert (config.seed, config.advice.recent_years, list(config.fits)) == (7, 3, ["assessment"])
    for read in (lambda: config.conservation_limit, lambda: config.advice.probability):
        with pytest.raises(RuntimeError, match="not among the settings of this job's rule"):
            read()
    assert job_config(CONFIG.model_dump_json()) == CONFIG


@pytest.mark.parametrize(
    "changes",
    [
        {"genetics": {"parr_share": 0.1}},
        {"fits": {"assessment": {"sensitivity_of": "mine"}, "mine": {"variant": "growth"}}},
        {
            "fits": {
                "assessment": {"sensitivity_of": "baseline"},
                "baseline": {"covariates": {"survival": ["sst"]}},
            }
        },
    ],
)
def test_a_hindcast_is_given_all_of_the_assessments_settings(changes):
    config = checked_config(changes)
    passed = job_config(config.model_dump_json(include=config.hindcast_keys))
    assert passed.fit_settings("assessment") == config.fit_settings("assessment")


def test_a_record_holds_for_the_same_content_and_parameters_only(tmp_path):
    log, table, params = str(tmp_path / "logs/fit.log"), tmp_path / "a.csv", {"code": "1"}
    table.write_text("1")
    assert not made_from.is_current(log, params, [str(table)], [])
    (record := made_from.record_file(log)).parent.mkdir()
    record.write_bytes(made_from.record_of(params | {"folder": "here"}, [str(table)], []))
    assert json.loads(record.read_text())["params"] == params
    table.write_text("1")
    assert made_from.is_current(log, params | {"folder": "moved"}, [str(table)], [])
    assert not made_from.is_current(log, {"code": "2"}, [str(table)], [])
    assert not made_from.is_current(log, params, [str(table), "more.csv"], [])
    table.write_text("22")
    assert not made_from.is_current(log, params, [str(table)], [])
    assert made_from.is_current(log, params, [str(table)], may_differ=[str(table)])


@pytest.fixture
def results(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "_held", {})
    monkeypatch.setattr(locks, "_devices_with_locks", {})
    monkeypatch.setattr(locks.os, "environ", dict(locks.os.environ, GRILSE_RUN="this one"))
    yield tmp_path
    locks.release_all()


def test_the_jobs_that_are_running_share_the_cores(results):
    locks.share_cores(8, rivers=1)
    shares, files = [], []
    for name in "abc":
        files.append(locks.start_job(results, name))
        shares.append(locks.share_of_cores(results))
    files[0].unlink()
    assert [*shares, locks.share_of_cores(results)] == [8, 4, 2, 4]


def test_on_a_cluster_a_job_takes_no_more_than_it_was_given(results):
    locks.share_cores(None, rivers=1)
    assert locks.share_of_cores(results) == 1


def test_a_run_waits_for_the_job_of_one_that_died_and_turns_away_those_in_the_queue(results):
    code = "import sys; from grilse.pipeline.locks import *; start_job(Path(sys.argv[1]), 'fit')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", f"{code}; print(flush=True); input()", results], **pipes
    ) as job:
        job.stdout.readline()
        told = []

        def tell(message):
            told.append(message)
            threading.Timer(0.3, job.kill).start()

        locks.take_over([results], tell)
        assert told == ["Waiting for `fit`, which an earlier run left running. Or cancel that job."]
        assert job.wait(0.1) < 0
    locks.os.environ["GRILSE_RUN"] = "an earlier one"
    with pytest.raises(GrilseError, match="A later run has taken over"):
        locks.start_job(results, "fit")


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_without_locks_a_run_gives_up_and_names_the_file_to_delete(results, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "No locks")

    monkeypatch.setattr(locks.fcntl, "flock", refuse)
    monkeypatch.setattr(locks, "_PATIENCE", 0.1)
    (results / ".jobs").mkdir()
    for left in (results / ".running", results / ".jobs/fit.1.lock"):
        left.write_text("1\nanother-machine\n")
        with pytest.raises(GrilseError, match=f"delete {left}"):
            locks.take_over([results], print)
        locks.release_all()
        left.unlink()
    locks.take_over([results], print)
    assert locks.start_job(results, "fit").exists()
    locks.release_all()
    assert not list(results.glob(".running")) + list(results.glob(".jobs/*"))


def test_a_job_that_meets_a_memory_cap_says_so_in_its_log(tmp_path):
    (log := tmp_path / "logs/fit.log").parent.mkdir()
    script = f"""
import resource
from types import SimpleNamespace
from grilse.pipeline.jobs import job
files = dict(log=[{str(log)!r}], input=[], output=[])
with job(SimpleNamespace(rule="fit", wildcards=[], params={{}}, **files)):
    resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
    bytearray(2**33)
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 1
    assert "This job ran out of memory" in log.read_text()


def test_a_job_that_was_killed_in_silence_gets_a_reason_in_its_log(tmp_path):
    Job = namedtuple("Job", "rule log")
    (logs := tmp_path / "logs").mkdir()
    done, killed = (Job(name, str(logs / f"{name}.log")) for name in ("assess", "fit"))
    (tmp_path / ".run").touch()
    for name in ("assess.log", "fit.log"):
        (logs / name).write_text("Done in 1.0 CPU seconds.")
    os.utime(logs / "fit.log", (0, 0))  # This one is left from an earlier run.
    explain_in_log([done, killed])
    assert "may have run out of memory" in (logs / "fit.log").read_text()
    assert "Failed" not in (logs / "assess.log").read_text()
