"""One run at a time on a river's results, even where jobs outlive the run that started them.

A run and each of its jobs hold a lock, which unlike Snakemake's ends with the process. A file
system without such locks gets marker files, which a killed process may leave behind.
"""

import atexit
import fcntl
import os
import resource
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from grilse.errors import GrilseError

# A run tells its jobs these through their environment.
RUN_NAME, _CORES = "GRILSE_RUN", "GRILSE_CORES"
_LATEST_RUN = ".run"
_SPARE_FILES = 256
_PATIENCE = 60  # The seconds for which a marker file is taken to mean a job that is still running
_held: dict[Path, BaseFileLock] = {}
_devices_with_locks: dict[int, bool] = {}


def _has_locks(folder: Path) -> bool:
    folder.mkdir(parents=True, exist_ok=True)
    if (device := folder.stat().st_dev) not in _devices_with_locks:
        with tempfile.TemporaryFile(dir=folder) as probe:
            try:
                fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
                _devices_with_locks[device] = True
            except OSError:
                _devices_with_locks[device] = False
                os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # Fits are HDF5 files.
    return _devices_with_locks[device]


def _lock_on(file: Path) -> BaseFileLock:
    return FileLock(file) if _has_locks(file.parent) else SoftFileLock(file)


def _hold(file: Path) -> None:
    lock = _lock_on(file)
    lock.acquire(blocking=False)
    _held[file] = lock


@atexit.register
def release_all() -> None:
    while _held:
        _held.popitem()[1].release()


def _job_locks(results: Path) -> list[Path]:
    return sorted((results / ".jobs").glob("*.lock"))


def _run_lock(results: Path) -> Path:
    return results / (".lock" if _has_locks(results) else ".running")


def _allow_open_files(count: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < (wanted := count + _SPARE_FILES):
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (wanted if hard < 0 else min(wanted, hard), hard)
        )


def _hold_run_locks(folders: Iterable[Path]) -> list[Path]:
    """Gives the folders that this process did not yet hold."""
    new = [results for results in sorted(folders) if _run_lock(results) not in _held]
    _allow_open_files(len(_held) + len(new))  # Each lock is an open file.
    for results in new:
        try:
            _hold(file := _run_lock(results))
        except Timeout:
            raise GrilseError(
                f"Another run is writing to {results}. Wait for it to end."
                + ("" if _has_locks(results) else f" If it has ended, delete {file}.")
            ) from None
    return new


@contextmanager
def kept_from_runs(folders: Iterable[Path]) -> Iterator[None]:
    """No run may be writing to these results, or begin to, while they are read."""
    try:
        _hold_run_locks(folder for folder in folders if os.access(folder, os.W_OK))
        yield
    finally:
        release_all()


def take_over(folders: Iterable[Path], tell: Callable[[str], None]) -> None:
    """Take these results from any run that died, and wait for the jobs that it left running."""
    new = _hold_run_locks(folders)
    for results in new:
        (results / _LATEST_RUN).write_text(os.environ[RUN_NAME])
    for results in new:
        for file in _job_locks(results):
            _wait_for_job(file, tell)


def was_written_in_this_run(file: Path, results: Path) -> bool:
    """It compares two files' times, since a cluster's file server may have a clock of its own."""
    start = results / _LATEST_RUN
    return file.is_file() and file.stat().st_mtime_ns >= start.stat().st_mtime_ns


def _wait_for_job(file: Path, tell: Callable[[str], None]) -> None:
    lock, job = _lock_on(file), file.name.split(".")[0]
    try:
        lock.acquire(blocking=False)
    except Timeout:
        tell(f"Waiting for `{job}`, which an earlier run left running. Or cancel that job.")
        try:
            lock.acquire(-1 if _has_locks(file.parent) else _PATIENCE, poll_interval=1)
        except Timeout:
            raise GrilseError(
                f"This file system has no locks, so grilse cannot tell whether `{job}` is still "
                f"running. If it is, try again when it has ended. If not, delete {file}."
            ) from None
    lock.release()
    file.unlink(missing_ok=True)


def start_job(results: Path, name: str) -> Path:
    """Hold a lock until this process ends. A job that a later run has replaced must not begin.

    It takes the lock first, and a run names itself first, so that one of them sees the other.
    """
    file = results / ".jobs" / f"{name}.{uuid.uuid4().hex}.lock"
    _hold(file)
    latest = results / _LATEST_RUN
    if RUN_NAME in os.environ and latest.is_file() and latest.read_text() != os.environ[RUN_NAME]:
        file.unlink()
        raise GrilseError(f"A later run has taken over {results}, so this job is left to it.")
    return file


def share_cores(cores: int | None, rivers: int) -> None:
    """`cores` is None on a cluster."""
    os.environ[_CORES] = str((cores or 0) // max(rivers, 1))


def share_of_cores(results: Path) -> int:
    """The river's part of the cores, shared among its running jobs. On a cluster, it is one."""
    return max(int(os.environ.get(_CORES, 0)) // max(len(_job_locks(results)), 1), 1)
