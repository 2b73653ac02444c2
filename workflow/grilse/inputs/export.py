"""Writing the tables as they were understood, in the documented columns."""

import shutil
from pathlib import Path

from grilse.errors import GrilseError
from grilse.inputs.check import Checked
from grilse.tables.files import hashes, read_json, sha256, write_json, write_table
from grilse.tables.schemas import SCHEMAS, TRUTH

_RECORD = ".exported.json"  # What an export wrote, which a later one may replace


def export(checked: Checked, raw: Path, out: Path) -> list[Path]:
    record = out / _RECORD
    ours = read_json(record) if record.exists() else {}
    earlier = [f for name in (*(f"{t}.csv" for t in SCHEMAS), TRUTH) if (f := out / name).exists()]
    if out.resolve() == raw.resolve() or any(ours.get(f.name) != sha256(f) for f in earlier):
        raise GrilseError(
            f"{out} holds tables of yours, so nothing was written. Choose a new folder."
        )
    for file in earlier:
        file.unlink()
    written = []
    for name, table in checked.tables.items():
        if name == "juveniles":
            table = table.assign(tagged_at=table["tagged_at"].map("{}+".format))
        written.append(out / f"{name}.csv")
        write_table(table, written[-1])
    marker = [Path(shutil.copy(raw / TRUTH, out))] if checked.simulated and written else []
    write_json(hashes(written + marker), record)
    return written
