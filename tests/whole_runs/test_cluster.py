"""The same tables from a cluster as from a local run."""

import getpass
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from analysis import Analysis, only_fits, started
from grilse.pipeline.pbs import job_status
from pbs_stand_in import QSTAT, QSUB, install
from rivers import annual_tables
from small_region import FOLDERS, small_region, write_region


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail(f"{condition} did not come true in five minutes")


@pytest.fixture
def slurm(monkeypatch):
    """A one-node SLURM of the test's own, on loopback, with its own key, config and state."""
    monkeypatch.setenv("PATH", f"{os.environ['PATH']}:/usr/sbin")
    if os.geteuid() or not all(map(shutil.which, ("munged", "slurmctld", "slurmd", "sbatch"))):
        pytest.fail("needs root, and Debian's munge, slurmctld, slurmd and slurm-client")
    host = socket.gethostname().split(".")[0]
    if not socket.gethostbyname(host).startswith("127."):
        pytest.fail(f"SLURM binds to the address of {host}: point it at loopback in /etc/hosts")
    with tempfile.TemporaryDirectory() as scratch:  # A short path, because it holds a socket
        folder = Path(scratch)
        folder.chmod(0o755)
        settings = {
            "ClusterName": "grilse",
            "SlurmctldHost": f"{host}(127.0.0.1)",
            "SlurmctldPort": free_port(),
            "SlurmdPort": free_port(),
            "CommunicationParameters": "NoInAddrAny,NoCtldInAddrAny",
            "AuthInfo": f"socket={folder}/munge",
            "SlurmUser": getpass.getuser(),
            "ProctrackType": "proctrack/linuxproc",
            "TaskPlugin": "task/none",
            "MpiDefault": "none",
            "SelectType": "select/cons_tres",
            "SelectTypeParameters": "CR_CPU_Memory",
            "SlurmdParameters": "config_overrides",
            "MinJobAge": 3600,
            "StateSaveLocation": folder,
            "SlurmdSpoolDir": folder / "spool",
            "SlurmctldPidFile": folder / "controller.pid",
            "SlurmdPidFile": folder / "node.pid",
            "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=12000",
            "PartitionName": "main Nodes=ALL Default=YES State=UP",
        }
        (folder / "slurm.conf").write_text(
            "".join(f"{key}={value}\n" for key, value in settings.items())
        )
        monkeypatch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        # The executor drops SLURM_* variables, so each client is wrapped to find this config.
        for client in (
            "sbatch",
            "srun",
            "squeue",
            "sinfo",
            "scancel",
            "scontrol",
            "sacct",
            "sacctmgr",
        ):
            (folder / client).write_text(
                f'#!/bin/sh\nSLURM_CONF={folder}/slurm.conf exec {shutil.which(client)} "$@"\n'
            )
            (folder / client).chmod(0o755)
        monkeypatch.setenv("PATH", f"{folder}:{os.environ['PATH']}")
        (folder / "key").touch(0o600)
        (folder / "key").write_bytes(os.urandom(128))
        files = [f"--{name}-file={folder}/{name}" for name in ("key", "pid", "seed")]
        daemons = [subprocess.Popen(["munged", "--foreground", f"--socket={folder}/munge", *files])]
        try:
            wait_for((folder / "munge").exists)
            daemons += [subprocess.Popen([name, "-D"]) for name in ("slurmctld", "slurmd")]
            wait_for(lambda: "idle" in subprocess.getoutput("sinfo"))
            yield
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait(30)


def every_table(analysis):
    return {
        file.relative_to(analysis.results): file.read_bytes()
        for file in analysis.results.glob("**/tables/*.csv")
    }


def through_slurm(analysis):
    """The states of the jobs that were submitted. Its tables must be those of a local run."""
    flags = "--slurm-status-command squeue --slurm-no-account"
    flags += " --slurm-init-seconds-before-status-checks 5"
    analysis.run("--profile", "profiles/slurm", *flags.split())
    remote = every_table(analysis)
    analysis.configure(name="local")
    analysis.run()
    assert len(remote) > 20 and every_table(analysis) == remote
    return subprocess.getoutput("squeue --states=all --noheader --format=%T").split()


@pytest.mark.slurm
def test_slurm_runs_a_river_and_is_given_only_the_heavy_jobs(slurm, tmp_path):
    fits = only_fits("growth_heritability", "breeder")
    analysis = Analysis(tmp_path, scales={"bootstrap": 20}, **fits)
    assert through_slurm(analysis) == ["COMPLETED"] * 8  # The last is a group of three.


@pytest.mark.slurm
def test_slurm_runs_a_region(slurm, tmp_path):
    analysis = Analysis(tmp_path, raw="raw/river")
    write_region(tmp_path / "raw/river", small_region())
    assert through_slurm(analysis) == ["COMPLETED"] * 2 * len(FOLDERS)  # `fit`, and a group
    for folder in FOLDERS:
        assert (tmp_path / f"results/river/rivers/{folder}/advice/advice.html").is_file()
    assert (tmp_path / "results/river/overview/overview.html").is_file()


@pytest.mark.slow
def test_the_generic_profile_retries_the_jobs_that_the_scheduler_kills(tmp_path):
    analysis = Analysis(tmp_path, annual_tables(years=10), **only_fits("heritability"))
    install(tmp_path, qsub=QSUB, qstat=QSTAT)
    analysis.environment["PATH"] = f"{tmp_path}:{os.defpath}"  # The environment is not active.
    flags = ("fits", "--profile", "profiles/cluster", "--seconds-between-status-checks", "1")
    (tmp_path / "to_kill").write_text("fit running\n")
    analysis.run(*flags)
    first, retry, _ = re.findall("grilse-fit .*", (tmp_path / "submitted").read_text())
    assert "mem=2000mb -l walltime=1200" in first
    assert "mem=4000mb -l walltime=2400" in retry

    # A job dies unstarted, and the server forgets it. Its old fit must not pass for a new one.
    (tmp_path / "to_kill").write_text("fit queued\n")
    (tmp_path / "forgetful").touch()
    analysis.configure(fits={"heritability": {"priors": {"h2": {"a": 2, "b": 9}}}})
    fit = analysis.results / "fits/heritability.nc"
    with started(analysis, *flags, "--latency-wait", "1") as head:
        wait_for(lambda: any(analysis.results.glob(".jobs/fit_heritability.*")))
        submitted = (tmp_path / "submitted").read_text()
        assert submitted.count("grilse-fit ") == 5

        # The head process dies while that job runs. A restart submits nothing until it has ended.
        head.kill()
        os.killpg(head.pid, signal.SIGSTOP)
        with started(analysis, *flags, stderr=subprocess.PIPE) as restart:
            assert any("Waiting for `fit" in line for line in restart.stderr)
            time.sleep(3)
            assert (tmp_path / "submitted").read_text() == submitted
            os.killpg(head.pid, signal.SIGCONT)
            output = restart.communicate()[1]
            assert restart.returncode == 0, output
    assert (tmp_path / "submitted").read_text().count("grilse-fit ") == 5, "it is not made again"

    # A job of the dead run that leaves the queue only now touches nothing.
    made, script = fit.stat().st_mtime_ns, f"script.{len(submitted.splitlines())}.server"
    late = subprocess.run(
        ["bash", script], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert "A later run has taken over" in late.stderr and fit.stat().st_mtime_ns == made

    remote = analysis.tables()
    analysis.configure(name="local")
    analysis.run("fits")
    assert len(remote) > 20 and analysis.tables() == remote


@pytest.mark.parametrize(
    ("answer", "status"),
    [
        ("echo '    job_state = Q'", "running"),
        ("echo '    job_state = F'; echo '    Exit_status = 0'", "success"),
        ("echo '    job_state = F'; echo '    Exit_status = -29'", "failed"),
        ("echo '    job_state = F'", "failed"),  # Deleted from the queue
        ("echo '<job_state>C</job_state><exit_status>0</exit_status>'", "success"),
        ("echo '<job_state>C</job_state><exit_status>271</exit_status>'", "failed"),
        ("[ $2 = -x ] && exit 1; echo '    job_state = R'", "running"),
        ("echo 'qstat: cannot connect to server' >&2; exit 1", "running"),
    ],
)
def test_what_qstat_says_of_a_job(tmp_path, monkeypatch, answer, status):
    install(tmp_path, qstat=f"#!/bin/sh\n{answer}\n")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert job_status("7.server", (0,)) == status
