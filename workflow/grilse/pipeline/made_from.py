"""What each job's results were made from, kept beside them.

Snakemake keeps its own record in `.snakemake/`, and takes results that have none for up to date.
"""

import filecmp
import hashlib
import json
import os
from collections.abc import Callable, Collection, Iterable, Mapping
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


def record_in(results: Path, job: str) -> dict[str, Any] | None:
    return _read(results / "made_from" / f"{job}.json")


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


def _is_part_of(part: Any, whole: Any) -> bool:
    if isinstance(part, dict) and isinstance(whole, dict):
        return all(_is_part_of(value, whole.get(name)) for name, value in part.items())
    return part == whole


class Records:
    """Those on disk, followed from a result back to the checked tables.

    `place_of` says where a recorded file is now. With `config`, each job must have had its values.
    """

    def __init__(
        self,
        place_of: Callable[[str], Path | None] = Path,
        config: Mapping[str, Any] | None = None,
    ) -> None:
        self._place_of, self._config = place_of, config
        self._makers = cache(self._makers_in)
        self._has_changed = cache(self._has_changed_behind)

    @classmethod
    def of_copy(cls, results: Path, config: Mapping[str, Any] | None = None) -> "Records":
        """For results that may have been moved. A region's have no one `config`."""

        def place_of(name: str) -> Path | None:
            parts = Path(os.path.normpath(name)).parts
            is_in_region = config is not None and parts[2:3] == ("rivers",)
            inner = parts[4:] if is_in_region else parts[2:]
            return Path(results, *inner) if parts[0] == "results" else None

        return cls(place_of, config)

    def is_out_of_date(self, results: Path, job: str) -> bool:
        record = record_in(results, job)
        return record is None or self._differs(record)

    def _differs(self, record: Mapping[str, Any]) -> bool:
        settings = json.loads(record["params"].get("settings", "{}"))
        if self._config and not _is_part_of(settings, self._config):
            return True
        # A fit reads the summary only for the raw files' hashes, and any table changes those.
        is_fit = any(name.endswith(".nc") for name in record.get("outputs", [".nc"]))
        return any(
            # A document judges for itself whether a slow check, named by a detour, still holds.
            not _is_as_recorded(file, recorded) or ("/../" not in name and self._has_changed(file))
            for name, recorded in record["inputs"].items()
            if (file := self._place_of(name)) and not (is_fit and file.name == "summary.json")
        )

    def _makers_in(self, results: Path) -> dict[Path | None, dict[str, Any]]:
        records = filter(None, map(_read, records_in(results)))
        return {self._place_of(name): r for r in records for name in r.get("outputs", ())}

    def _has_changed_behind(self, file: Path) -> bool:
        results = file.parent.parent
        if file.parent.name == "checked" and (read := results / "read/tables").is_dir():
            original = read / file.name
            return not original.exists() or (
                file.exists() and not filecmp.cmp(file, original, False)
            )
        if maker := self._makers(results).get(file):
            return self._differs(maker)
        # A job that fails loses its outputs and its record. Earlier releases recorded no outputs.
        return bool(self._makers(results)) and not file.exists()
