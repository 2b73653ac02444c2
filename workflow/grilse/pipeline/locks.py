"""One run at a time on a river's results, even where jobs outlive the run that started them.

A run and each of its jobs hold a lock, which unlike Snakemake's ends with the process.
"""

import os
import uuid
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock, Timeout

from grilse.errors import GrilseError

# A run tells its jobs these through their environment.
_RUN, _CORES = "GRILSE_RUN", "GRILSE_CORES"
_held: list[FileLock] = []


def _job_locks(results: Path) -> list[Path]:
    return sorted((results / ".jobs").glob("*.lock"))


def _hold(file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(file)
    lock.acquire(blocking=False)
    _held.append(lock)


def start_run(results: Path, cores: int | None, tell: Callable[[str], None]) -> None:
    """Refuse a second run, and wait for the jobs of one that died. `cores` is None on a cluster."""
    try:
        _hold(results / ".lock")
    except Timeout:
        raise GrilseError(f"Another run is writing to {results}. Wait for it to end.") from None
    os.environ[_RUN], os.environ[_CORES] = uuid.uuid4().hex, str(cores or 0)
    (results / ".run").write_text(os.environ[_RUN])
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
    latest = results / ".run"
    if _RUN in os.environ and latest.is_file() and latest.read_text() != os.environ[_RUN]:
        file.unlink()
        raise GrilseError(f"A later run has taken over {results}, so this job is left to it.")
    return file


def share_of_cores(results: Path) -> int:
    """The run's cores, shared evenly among the jobs that are running. On a cluster, it is one."""
    return max(int(os.environ.get(_CORES, 0)) // max(len(_job_locks(results)), 1), 1)
