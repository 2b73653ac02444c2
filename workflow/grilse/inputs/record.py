"""Storing a checked folder for the later stages."""

import logging
from dataclasses import asdict
from pathlib import Path

from grilse.errors import GrilseError
from grilse.files import atomic, hashes, write_json
from grilse.inputs.check import Checked, account

log = logging.getLogger(__name__)


def record(checked: Checked, tables: list[str], summary: str) -> None:
    """Write the tables and what later stages must know of them, or refuse with every problem."""
    if checked.findings.errors or not (checked.history and checked.all_years):
        raise GrilseError(account(checked))
    log.info("%s", account(checked))
    for path in tables:
        with atomic(path) as scratch:
            checked.tables[Path(path).stem].to_parquet(scratch)
    facts = {
        "life_history": asdict(checked.history),
        "all_years": asdict(checked.all_years),
        "warnings": checked.findings.warnings,
        "rows": {name: len(table) for name, table in checked.tables.items()},
        "hashes": hashes(checked.files.values()),
    }
    write_json(facts, summary)
