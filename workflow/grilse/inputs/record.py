"""Storing a checked folder for the later stages."""

import logging
from dataclasses import asdict
from pathlib import Path

from grilse.errors import GrilseError
from grilse.files import atomic, hashes, write_json
from grilse.inputs.account import Account
from grilse.inputs.analyses import ANALYSES

log = logging.getLogger(__name__)


def record(account: Account, tables: list[str], summary: str) -> None:
    """Write the tables and what later stages must know of them, or refuse with every problem."""
    checked = account.checked
    if account.errors or not (checked.history and checked.all_years):
        raise GrilseError(str(account))
    log.info("%s", account)
    for path in tables:
        with atomic(path) as scratch:
            checked.tables[Path(path).stem].to_parquet(scratch)
    facts = {
        "life_history": asdict(checked.history),
        "all_years": asdict(checked.all_years),
        "warnings": account.warnings,
        "left_out": [about for name, about in ANALYSES.items() if name not in account.analyses],
        "rows": {name: len(table) for name, table in checked.tables.items()},
        "hashes": hashes(file for files in checked.files.values() for file in files),
    }
    write_json(facts, summary)
