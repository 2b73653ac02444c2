"""Whether hindcasts that an earlier run made will still hold when this run has ended."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from grilse.pipeline.plan import Plan
from grilse.tables.checksums import sha256_if_present


def _coming_hash(plan: Plan, file: Path) -> str | None:
    """A checked table is known from the plan, before any job has written it."""
    if file.parent.name == "checked" and file.name in plan.survey.digests:
        return plan.survey.digests[file.name]
    return sha256_if_present(file)


def hindcasts_hold(plan: Plan, inputs: Iterable[str], method: Mapping[str, Any]) -> bool:
    try:
        record = json.loads((plan.results / "hindcast" / "record.json").read_bytes())
    except (OSError, ValueError):
        return False
    hashes = {Path(file).name: _coming_hash(plan, Path(file)) for file in inputs}
    return record == {"hashes": hashes, "method": method}
