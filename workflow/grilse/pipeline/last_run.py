"""The settings of the last run, by which to tell later whether its results still hold."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import chdir
from pathlib import Path
from typing import Any

from grilse.comparison.stored_results import StoredResults, StoredRiver
from grilse.config.loading import read_settings
from grilse.errors import GrilseError
from grilse.pipeline.made_from import record_in
from grilse.pipeline.paths import KEPT
from grilse.pipeline.plan import Plan
from grilse.pipeline.run import Run

_FILE = ".last_run.json"
# A user may well point this at the archive before making it.
_IGNORED = {"previous": None}


def _content(file: Path) -> str:
    settings = read_settings(file) | _IGNORED
    return hashlib.sha256(repr(sorted(settings.items(), key=repr)).encode()).hexdigest()


def keep_last_run(run: Run, given: Mapping[str, Any], config_files: Iterable[Path]) -> None:
    here, results = Path.cwd(), run.results if run.has_many else run.plans[None].results
    files = (file.relative_to(here) if file.is_relative_to(here) else file for file in config_files)
    content = {"given": given, "files": {str(file): _content(file) for file in files}}
    results.mkdir(parents=True, exist_ok=True)
    (results / _FILE).write_text(json.dumps(content, default=str), encoding="utf-8")


def analysis_of(results: Path) -> Path | None:
    """The folder that the results were made from, if they are still in it."""
    above = results.absolute().parents
    is_in_place = above[0].name == "results" and (results / _FILE).is_file()
    return above[1] if is_in_place and (above[1] / "config").is_dir() else None


def _has_same_tables(plan: Plan, river: StoredRiver) -> bool:
    import pandas as pd

    if not plan.survey.digests:  # Public data are fixed.
        return True
    if {file.stem for file in river.input_files} != set(plan.survey.tables):
        return False
    return all(
        hashlib.sha256(file.read_bytes()).hexdigest() == plan.survey.digests[file.name]
        or pd.read_parquet(file).equals(pd.read_parquet(KEPT / plan.results / "read" / file.name))
        for file in river.input_files
    )


def _changes(stored: StoredResults) -> Iterator[str]:
    last = json.loads((stored.folder / _FILE).read_bytes())
    for name, content in last["files"].items():
        if Path(name).is_file() and _content(Path(name)) != content:
            yield f"{name} has been changed"
    given = last["given"] | _IGNORED | {"name": stored.folder.name}
    if stored.is_region:  # The last run may have been for other rivers than the overview.
        overview = json.loads((record_in(stored.folder, "overview") or {})["params"]["settings"])
        given["rivers"] = overview["rivers"]
    try:
        run = Run.of(given)
    except GrilseError:
        yield "the raw tables or the settings can no longer be read"
        return
    folders = set(stored.rivers.values()) if stored.is_region else {stored.folder}
    if folders != {plan.results for plan in run.plans.values()}:
        yield "the list of rivers, or which of them are refused, has changed"
    for plan in (plan for plan in run.plans.values() if plan.results in folders):
        river, name = StoredRiver(plan.results), plan.config.river or plan.config.name
        if plan.config.model_dump(mode="json") | _IGNORED != river.config | _IGNORED:
            yield f"the settings of {name} have changed"
        if not _has_same_tables(plan, river):
            yield f"the tables of {name} in {plan.raw} have changed"


def change_since_last_run(results: Path, analysis: Path) -> str | None:
    with chdir(analysis):
        return next(_changes(StoredResults(Path("results", results.absolute().name))), None)
