"""What each job's results were made from, kept beside them.

Snakemake keeps its own record in `.snakemake/`, and takes results that have none for up to date.
"""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

# These say where the raw files are, which may change when nothing else has.
_PLACES = ("folder", "mirror")


def record_file(log: str) -> Path:
    """That of the job with this log."""
    return Path(log).parents[1] / "made_from" / f"{Path(log).stem}.json"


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


def record_of(params: Mapping[str, Any], inputs: Iterable[str]) -> bytes:
    files = {}
    for name in inputs:
        stamp = _stamp(Path(name))
        files[name] = {"sha256": _sha256(Path(name), stamp), "size_and_time": stamp}
    return json.dumps({"params": _as_stored(params), "inputs": files}, indent=1).encode()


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
    try:
        record = json.loads(record_file(log).read_bytes())
        return (
            record["params"] == _as_stored(params)
            and set(record["inputs"]) == set(inputs)
            and all(
                name in may_differ or _is_as_recorded(Path(name), recorded)
                for name, recorded in record["inputs"].items()
            )
        )
    except (OSError, ValueError, KeyError, TypeError):
        return False
