"""A checked folder as the files that the later stages read."""

import json
from dataclasses import asdict

from grilse.errors import GrilseError
from grilse.inputs.account import Account
from grilse.inputs.analyses import ANALYSES
from grilse.tables.files import hashes


def recorded(account: Account) -> dict[str, bytes]:
    """Each file's content, by its name. A folder with problems is refused with all of them."""
    checked = account.checked
    if account.errors or not (checked.history and checked.all_years):
        raise GrilseError(str(account))
    histories = {"life_history": asdict(checked.history), "all_years": asdict(checked.all_years)}
    summary = histories | {
        "warnings": account.warnings,
        "left_out": [about for name, about in ANALYSES.items() if name not in account.analyses],
        "rows": {name: len(table) for name, table in checked.tables.items()},
        "files": {name: [file.name for file in files] for name, files in checked.files.items()},
        "hashes": hashes(file for files in checked.files.values() for file in files),
    }
    tables = checked.tables | {"coverage": account.coverage}
    files = {f"{name}.parquet": table.to_parquet() for name, table in tables.items()}
    for name, facts in (histories | {"summary": summary}).items():
        files[f"{name}.json"] = json.dumps(facts, indent=1, ensure_ascii=False).encode()
    return files | {"account.txt": str(account).encode()}
