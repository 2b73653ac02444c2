"""Where things are in an archive, or in a results folder of this or any earlier release.

An archive has the layout of a results folder, with a manifest. This module needs no pandas, so
that a run can look at `previous` before it starts any job.
"""

import csv
import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from grilse.errors import GrilseError
from grilse.tables.checksums import sha256_if_present

MANIFEST, ARCHIVE_FORMAT = "archive.json", 1
TABLES = ("advice", "status", "conservation", "assessment", "warnings", "season_update")
HAS_RESULTS = ("assessed", "unconverged")  # Of the states of a region's rivers
_PLACES_OF_INPUTS = ("read/tables", "read", "checked")  # From the latest release to the first
FIT = "fit_assessment"
_DECIDING_JOBS = ("traps", "fecundity", "series_all_years", FIT, "assess")


def _json_in(file: Path) -> dict[str, Any]:
    try:
        content = json.loads(file.read_bytes())
        if isinstance(content, dict):
            return content
    except (OSError, ValueError):
        pass
    raise GrilseError(f"{file} is damaged. Restore it from a copy.")


@dataclass(frozen=True)
class StoredRiver:
    folder: Path

    @cached_property
    def config(self) -> dict[str, Any]:
        """The first release stored none."""
        return _json_in(file) if (file := self.folder / "config.json").is_file() else {}

    @property
    def input_files(self) -> list[Path]:
        places = (sorted((self.folder / p).glob("*.parquet")) for p in _PLACES_OF_INPUTS)
        return next(filter(None, places), [])

    @property
    def table_files(self) -> list[Path]:
        return [f for name in TABLES if (f := self.folder / "tables" / f"{name}.csv").is_file()]

    @property
    def code(self) -> dict[str, str]:
        """The fingerprint of the code and the libraries of each job behind the advice."""
        return {
            job: str(_json_in(record).get("params", {}).get("code"))
            for job in _DECIDING_JOBS
            if (record := self.folder / "made_from" / f"{job}.json").is_file()
        }

    @property
    def fingerprint(self) -> str:
        """Of all that a comparison reads."""
        files = [self.folder / "config.json", *self.input_files, *self.table_files]
        parts = [self.code, *((file.name, sha256_if_present(file)) for file in files)]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:12]


@dataclass(frozen=True)
class StoredResults:
    """Those of one river, or of a region."""

    folder: Path

    def __post_init__(self) -> None:
        if not self.folder.is_dir():
            raise GrilseError(f"there is no folder {self.folder}. Correct its name.")
        if self.manifest.get("format_version", 0) > ARCHIVE_FORMAT:
            raise GrilseError(f"{self.folder} was written by a later grilse. Upgrade to read it.")
        if not (self.is_region or StoredRiver(self.folder).input_files):
            raise GrilseError(
                f"{self.folder} is neither an archive nor a folder of results. Give one that "
                "`grilse archive` wrote, or one such as results/NAME."
            )

    @cached_property
    def manifest(self) -> dict[str, Any]:
        """Empty unless this is an archive."""
        return _json_in(file) if (file := self.folder / MANIFEST).is_file() else {}

    @cached_property
    def is_region(self) -> bool:
        """A river alone may have taken over a region's folder, and left its list there."""
        advice = self.folder / "tables" / "advice.csv"
        is_of_one = advice.is_file() and advice.read_bytes().startswith(b"year,")
        return (self.folder / "tables" / "rivers.csv").is_file() and not is_of_one

    @cached_property
    def listed(self) -> list[dict[str, str]]:
        """A region's rivers, each with its `river`, `state` and `folder`. One river has none."""
        if not self.is_region:
            return []
        file = self.folder / "tables" / "rivers.csv"
        rows = list(csv.DictReader(file.read_text("utf-8", "replace").splitlines(True)))
        if not all(row.get(column) for row in rows for column in ("river", "state", "folder")):
            raise GrilseError(f"{file} is damaged. Restore it from a copy.")
        return rows

    @cached_property
    def rivers(self) -> dict[str, Path]:
        """The folders of those with results, by name. Any other folder is left over."""
        return {
            row["river"].removeprefix("'"): self.folder / "rivers" / Path(row["folder"]).name
            for row in self.listed
            if row["state"] in HAS_RESULTS
        }

    def refuse_if_altered(self, river: StoredRiver) -> None:
        """An archive's files must be as they were written. Documents are not read."""
        own = river.folder.relative_to(self.folder)
        for name, digest in self.manifest.get("files", {}).items():
            is_read = Path(name).suffix in (".csv", ".json", ".parquet")
            is_own = Path(name).is_relative_to(own)
            if is_read and is_own and sha256_if_present(self.folder / name) != digest:
                raise GrilseError(
                    f"{self.folder / name} has been changed or deleted since it was archived. "
                    "Restore it from a copy."
                )
