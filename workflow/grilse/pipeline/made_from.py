"""What each job's results were made from, kept beside them.

Snakemake keeps its own record in `.snakemake/`, and takes results that have none for up to date.
"""

import filecmp
import hashlib
import json
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from grilse.pipeline.snakemake_internals import Job

# These say where the raw files are, which may change when nothing else has.
_PLACES = ("folder", "mirror")


def record_file(log: str) -> Path:
    """That of the job with this log."""
    return Path(log).parents[1] / "made_from" / f"{Path(log).stem}.json"


def records_in(results: Path) -> list[Path]:
    return sorted((results / "made_from").glob("*.json"))


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


@cache
def _sha256(path: Path, stamp: tuple[int, int]) -> str:
    digest = hashlib.sha256()
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        with file.open("rb") as content:
            hashlib.file_digest(content, lambda: digest)
    return digest.hexdigest()


def _as_stored(params: Mapping[str, Any]) -> dict[str, Any]:
    return json.loads(json.dumps({k: v for k, v in params.items() if k not in _PLACES}))


def _state_of(path: Path) -> dict[str, Any]:
    if not path.exists():  # Only `--touch` records a job whose input has been deleted.
        return {"sha256": None, "size_and_time": None}
    return {"sha256": _sha256(path, _stamp(path)), "size_and_time": _stamp(path)}


def record_of(params: Mapping[str, Any], inputs: Iterable[str], outputs: Iterable[str]) -> bytes:
    files = {name: _state_of(Path(name)) for name in inputs}
    record = {"params": _as_stored(params), "inputs": files, "outputs": list(outputs)}
    return json.dumps(record, indent=1).encode()


def write_record(log: str, record: bytes) -> None:
    record_file(log).parent.mkdir(exist_ok=True)
    record_file(log).write_bytes(record)


def _read(file: Path) -> dict[str, Any] | None:
    try:
        return json.loads(file.read_bytes())
    except (OSError, ValueError):
        return None


def _is_as_recorded(path: Path, recorded: Mapping[str, Any]) -> bool:
    """A file that was deleted to save space has not changed. One that is untouched is not read."""
    if not path.exists():
        return True
    stamp = _stamp(path)
    return list(stamp) == recorded["size_and_time"] or _sha256(path, stamp) == recorded["sha256"]


def is_current(
    log: str, params: Mapping[str, Any], inputs: Iterable[str], may_differ: Collection[str]
) -> bool:
    """Whether the job last ran to its end with these parameters, and these inputs as they are."""
    record = _read(record_file(log)) or {}
    return (
        record.get("params") == _as_stored(params)
        and set(record["inputs"]) == set(inputs)
        and all(
            name in may_differ or _is_as_recorded(Path(name), recorded)
            for name, recorded in record["inputs"].items()
        )
    )


def has_current_results(job: Job) -> bool:
    if job.script:
        return is_current(job.log, job.params, job.inputs, job.ancient_inputs)
    # `copy_if_changed` has no script, and needs no record.
    copy = Path(job.outputs[0])
    original = Path(job.inputs[0], copy.name)
    return not (original.exists() and copy.exists()) or filecmp.cmp(original, copy, shallow=False)


class Records:
    """Those on disk, followed from a result back to the checked tables."""

    def __init__(self) -> None:
        self._makers = cache(self._makers_in)
        self._has_changed = cache(self._has_changed_behind)

    def is_out_of_date(self, results: Path, job: str) -> bool:
        record = _read(results / "made_from" / f"{job}.json")
        return record is None or self._differs(record["inputs"])

    def _differs(self, inputs: Mapping[str, Any]) -> bool:
        return any(
            not _is_as_recorded(Path(name), recorded) or self._has_changed(name)
            for name, recorded in inputs.items()
        )

    def _makers_in(self, results: Path) -> dict[str, dict[str, Any]]:
        records = filter(None, map(_read, records_in(results)))
        return {output: record for record in records for output in record.get("outputs", ())}

    def _has_changed_behind(self, file: str) -> bool:
        if not (maker := self._makers(Path(file).parent.parent).get(file)):
            return not Path(file).exists()  # A job that fails loses its outputs and its record.
        # A fit reads the summary only for the raw files' hashes, and any table changes those.
        inputs = maker["inputs"].items()
        return self._differs({n: r for n, r in inputs if not n.endswith("read/summary.json")})
