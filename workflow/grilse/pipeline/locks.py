"""One run at a time on a river's results, even where jobs outlive the run that started them.

A run and each of its jobs hold a lock, which unlike Snakemake's ends with the process.
"""

import os
import resource
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path

from filelock import FileLock, Timeout

from grilse.errors import GrilseError

# A run tells its jobs these through their environment.
_RUN, _CORES = "GRILSE_RUN", "GRILSE_CORES"
_LATEST_RUN = ".run"
_SPARE_FILES = 256
_held: list[FileLock] = []


def _job_locks(results: Path) -> list[Path]:
    return sorted((results / ".jobs").glob("*.lock"))


def _hold(file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(file)
    lock.acquire(blocking=False)
    _held.append(lock)


def start_run(rivers: Sequence[Path], cores: int | None, tell: Callable[[str], None]) -> None:
    """Take these rivers' results from any run that died. `cores` is None on a cluster."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < (wanted := len(rivers) + _SPARE_FILES):  # Each lock is an open file.
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (wanted if hard < 0 else min(wanted, hard), hard)
        )
    for results in rivers:
        try:
            _hold(results / ".lock")
        except Timeout:
            raise GrilseError(f"Another run is writing to {results}. Wait for it to end.") from None
    os.environ[_RUN] = uuid.uuid4().hex
    os.environ[_CORES] = str((cores or 0) // max(len(rivers), 1))
    for results in rivers:
        (results / _LATEST_RUN).write_text(os.environ[_RUN])
    for results in rivers:
        _wait_for_jobs(results, tell)


def share_region(results: Path) -> None:
    """Runs of different rivers may share a region's folder, so no run is named in it."""
    (results / _LATEST_RUN).unlink(missing_ok=True)


def _wait_for_jobs(results: Path, tell: Callable[[str], None]) -> None:
    for file in _job_locks(results):
        lock = FileLock(file)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            job = file.name.split(".")[0]
            tell(f"Waiting for `{job}`, which an earlier run left running. Or cancel that job.")
            lock.acquire(poll_interval=1)
        lock.release()
        file.unlink(missing_ok=True)


def start_job(results: Path, name: str) -> Path:
    """Hold a lock until this process ends. A job that a later run has replaced must not begin.

    It takes the lock first, and a run names itself first, so that one of them sees the other.
    """
    file = results / ".jobs" / f"{name}.{uuid.uuid4().hex}.lock"
    _hold(file)
    latest = results / _LATEST_RUN
    if _RUN in os.environ and latest.is_file() and latest.read_text() != os.environ[_RUN]:
        file.unlink()
        raise GrilseError(f"A later run has taken over {results}, so this job is left to it.")
    return file


def share_of_cores(results: Path) -> int:
    """The river's part of the cores, shared among its running jobs. On a cluster, it is one."""
    return max(int(os.environ.get(_CORES, 0)) // max(len(_job_locks(results)), 1), 1)
