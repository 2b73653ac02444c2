"""The settings of the last run, by which to tell later whether its results still hold."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from grilse.comparison.stored_results import StoredResults, StoredRiver
from grilse.config.loading import read_settings
from grilse.errors import GrilseError
from grilse.pipeline.made_from import record_in
from grilse.pipeline.paths import KEPT
from grilse.pipeline.plan import Plan
from grilse.pipeline.run import Run
from grilse.tables.checksums import sha256_if_present

_FILE = ".last_run.json"
# A user may well point this at the archive before making it.
_IGNORED = {"previous": None}


def _content(file: Path) -> str:
    settings = read_settings(file) | _IGNORED
    return hashlib.sha256(repr(sorted(settings.items(), key=repr)).encode()).hexdigest()


def keep_last_run(run: Run, given: Mapping[str, Any], config_files: Iterable[Path]) -> None:
    here, results = Path.cwd(), run.results if run.has_many else run.plans[None].results
    files = (file.relative_to(here) if file.is_relative_to(here) else file for file in config_files)
    content = {"results": results, "given": given, "files": {str(f): _content(f) for f in files}}
    results.mkdir(parents=True, exist_ok=True)
    (results / _FILE).write_text(json.dumps(content, default=str), encoding="utf-8")


@dataclass(frozen=True)
class LastRun:
    """The last one that wrote to some results, which are still where it left them."""

    analysis: Path
    results: Path  # As the analysis names them
    given: dict[str, Any]
    files: dict[str, str]

    @classmethod
    def of(cls, results: Path) -> "LastRun | None":
        """A region's river was last written by the region's run, or by one of its own."""
        results = Path(os.path.abspath(results))  # noqa: PTH100  A link must not be followed.
        folders = [results, results.parents[1]] if results.parent.name == "rivers" else [results]
        if not (kept := [folder / _FILE for folder in folders if (folder / _FILE).is_file()]):
            return None
        last = json.loads((file := max(kept, key=lambda f: f.stat().st_mtime_ns)).read_bytes())
        analysis = Path(*file.parent.parts[: -len(Path(last["results"]).parts)])
        if analysis / last["results"] != file.parent or not (analysis / "config").is_dir():
            return None
        return cls(analysis, results.relative_to(analysis), last["given"], last["files"])

    def change_since(self) -> str | None:
        with chdir(self.analysis):
            return next(_changes(self, StoredResults(self.results)), None)


def _has_same_tables(plan: Plan, river: StoredRiver) -> bool:
    import pandas as pd

    if not plan.survey.digests:  # Public data are fixed.
        return True
    if {file.stem for file in river.input_files} != set(plan.survey.tables):
        return False
    return all(
        sha256_if_present(file) == plan.survey.digests[file.name]
        or pd.read_parquet(file).equals(pd.read_parquet(KEPT / plan.results / "read" / file.name))
        for file in river.input_files
    )


def _changes(last: LastRun, stored: StoredResults) -> Iterator[str]:
    for name, content in last.files.items():
        if Path(name).is_file() and _content(Path(name)) != content:
            yield f"{name} has been changed"
    given = last.given | _IGNORED | {"rivers": None}
    if stored.is_region:  # The last run may have been for other rivers than the overview.
        overview = json.loads((record_in(stored.folder, "overview") or {})["params"]["settings"])
        given["rivers"] = overview["rivers"]
    try:
        run = Run.of(given)
    except GrilseError:
        yield "the raw tables or the settings can no longer be read"
        return
    folders = set(stored.rivers.values()) if stored.is_region else {stored.folder}
    planned = {plan.results for plan in run.plans.values()}
    if not folders <= planned or (stored.is_region and folders != planned):
        yield "the list of rivers, or which of them are refused, has changed"
    for plan in (plan for plan in run.plans.values() if plan.results in folders):
        river, name = StoredRiver(plan.results), plan.config.river or plan.config.name
        if plan.config.model_dump(mode="json") | _IGNORED != river.config | _IGNORED:
            yield f"the settings of {name} have changed"
        if not _has_same_tables(plan, river):
            yield f"the tables of {name} in {plan.raw} have changed"
