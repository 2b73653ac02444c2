"""A run's plans, stored under its own name for the jobs that it starts in other processes.

Such a job reads no table, no other river, and no plan but that of the run that submitted it.
"""

import json
import os
import shutil
import sys
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from grilse.config.layers import Listed
from grilse.config.top_level import Config
from grilse.errors import GrilseError
from grilse.pipeline.locks import RUN_NAME, start_job
from grilse.pipeline.paths import KEPT
from grilse.pipeline.plan import Plan
from grilse.pipeline.run import Run
from grilse.pipeline.survey import Survey


@cache
def name_this_run() -> None:
    """Its jobs get the name through their environment, and a cluster's profile gets its Python."""
    os.environ[RUN_NAME], os.environ["GRILSE_PYTHON"] = uuid.uuid4().hex, sys.executable


def _folder(results: Path) -> Path:
    return KEPT / results / "runs" / os.environ.get(RUN_NAME, "unnamed")


def _write(content: Any, file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(json.dumps(content), encoding="utf-8")


def store(run: Run, targets: list[str], locked: Iterable[Path]) -> None:
    folder = _folder(run.results)
    for river, plan in run.plans.items():
        config, survey = plan.config.model_dump(mode="json"), asdict(plan.survey)
        parts = [config, str(plan.results), survey, plan.in_list, str(plan.previous or "")]
        _write(parts, folder / f"plan_{river}.json")
    whole = {
        "config": run.config.model_dump(mode="json"),
        "folders": list(run.plans),
        "rivers": run.rivers,
        "warnings": run.warnings,
        "gone": run.gone,
        "targets": targets,
        "locked": list(map(str, locked)),
    }
    _write(whole, folder / "run.json")


def discard(run: Run) -> None:
    shutil.rmtree(_folder(run.results), ignore_errors=True)


def _plan(file: Path) -> Plan:
    config, results, survey, in_list, previous = json.loads(file.read_bytes())
    listed = Listed.model_validate_json(in_list) if in_list else None
    earlier = Path(previous) if previous else None
    return Plan(Config.model_validate(config), Path(results), Survey(**survey), listed, earlier)


def run_of_jobs(given: dict[str, Any], jobs: Sequence[tuple[str, str | None]]) -> Run:
    """What these jobs, each a rule and its river, need of their run.

    They take their locks here, before Snakemake removes any of their outputs.
    """
    results = Path("results", Config.model_validate(given).name)
    folder = _folder(results)
    if not (folder / "run.json").is_file():
        raise GrilseError(
            f"This job's run has no plan in {folder}. That run has ended, or `name` or `raw` was "
            "changed while the job was waiting. Give the command again."
        )
    whole = json.loads((folder / "run.json").read_bytes())
    named = {river for _, river in jobs}
    # A job that belongs to no river may ask for the files of any.
    wanted = named if named <= set(whole["folders"]) else whole["folders"]
    plans = {river: _plan(folder / f"plan_{river}.json") for river in wanted}
    for rule, river in jobs:
        plan = plans.get(river) or plans.get(None)
        if str(place := plan.results if plan else results) in whole["locked"]:
            start_job(place, rule)
    config = Config.model_validate(whole["config"])
    return Run(
        config, plans, **{name: whole[name] for name in ("rivers", "warnings", "gone", "targets")}
    )
