"""Timing a command, and the memory that it takes."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.cpu_seconds:.1f} CPU s, {self.megabytes:.0f} MB"


def cost_of(*command: str | Path, folder: Path | None = None, **environment: str) -> Cost:
    """Run a command to its end. Memory is that of the largest process."""
    start = time.perf_counter()
    process = subprocess.Popen(
        command, cwd=folder, env=os.environ | environment, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command[0]} failed.")
    return Cost(
        time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    )


def cost_of_python(code: str, *arguments: str | Path, **environment: str) -> Cost:
    """The same for Python code in a new interpreter, so that imports are counted."""
    return cost_of(
        sys.executable, "-c", code, *arguments, folder=None, OPENBLAS_NUM_THREADS="1", **environment
    )


def result_of(path: str) -> Path:
    if not Path(path).exists():
        sys.exit(f"This benchmark reads {path}. Run that river first, as the README shows.")
    return Path(path)
