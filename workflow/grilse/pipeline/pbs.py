"""Whether a PBS job is `running`, or ended in `success` or `failed`, as Snakemake asks it."""

import re
import subprocess
import sys
import time

_ENDED = set("FXC")  # Finished, in PBS Pro and its array jobs; completed, in Torque
_FORGOTTEN = re.compile(r"unknown job|job has finished", re.IGNORECASE)
_PATIENCE = (1, 2, 4, 8, 15, 30)  # Seconds between the tries of a server that does not answer


def _status_in(listing: str) -> str | None:
    """From PBS Pro's lines of `key = value`, or from the XML that Torque gives for `-x`."""
    state = re.search(r"job_state(?: = |>)(\w)", listing)
    if not state:
        return None
    if state[1] not in _ENDED:
        return "running"
    return "success" if re.search(r"(?i)exit_status(?: = |>)0\b", listing) else "failed"


def job_status(job: str, patience: tuple[float, ...] = _PATIENCE) -> str:
    """A job that the server has forgotten counts as a success.

    Snakemake then looks for its outputs, which are whole or absent, and retries if they are absent.
    """
    for wait in patience:
        for flags in (("-f", "-x"), ("-f",)):  # A server that keeps no history refuses the first.
            asked = subprocess.run(
                ["qstat", *flags, job],
                capture_output=True,
                text=True,
                errors="replace",
                check=False,
            )
            if status := _status_in(asked.stdout):
                return status
            if _FORGOTTEN.search(asked.stderr):
                return "success"
        time.sleep(wait)
    return "running"  # The server is down, and the job may well not be.


if __name__ == "__main__":
    print(job_status(sys.argv[1]))
