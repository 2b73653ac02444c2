"""The CPU time of whole runs from empty caches, beside that of commit 3459b97.

That commit is taken from this checkout's history, and run in this environment. Its runs take hours,
so they are kept in the folder that you name, and are not repeated while they are there.
"""

import argparse
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from experiments.hindcasts import SMOLT_AGES

from benchmarks.cold_run import cold
from benchmarks.measure import Cost

EARLIER = "3459b97"
MOST_MEGABYTES = 1000
RIVERS = Path(os.environ.get("GRILSE_RIVERS", "../shared/rivers")).resolve()


@dataclass(frozen=True)
class Case:
    target: str
    most_cpu_share: float
    config: dict[str, Any] = field(default_factory=dict)


def _real_river(name: str) -> dict[str, Any]:
    return {"raw": str(RIVERS / name), "name": name, "fallback": {"smolt_ages": SMOLT_AGES[name]}}


CASES = {
    "advice": Case("advice", 0.5),
    "default": Case("report", 0.4),
    "nivelle": Case("report", 0.33, _real_river("nivelle")),
    "western-arm-brook": Case("report", 0.33, _real_river("western-arm-brook")),
}


def checkout_of(commit: str, kept: Path) -> Path:
    if not (folder := kept / commit / "checkout").is_dir():
        archive = subprocess.check_output(["git", "archive", commit])
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def _measured(case: Case, checkout: Path, folder: Path) -> Cost:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    config = folder / "river.yaml"
    config.write_text(yaml.safe_dump({"engine": "pandoc", **case.config}))
    arguments = (case.target, "--configfile", str(config))
    cost = cold(folder, *arguments, PYTHONPATH=str(checkout / "workflow"))
    (folder / "cost.json").write_text(json.dumps(asdict(cost)))
    return cost


def earlier_cost(name: str, kept: Path) -> Cost:
    folder = kept / EARLIER / name
    if (folder / "cost.json").is_file():
        return Cost(**json.loads((folder / "cost.json").read_text()))
    return _measured(CASES[name], checkout_of(EARLIER, kept), folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the runs are kept")
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    given = parser.parse_args()
    kept, rows = given.folder.resolve(), {}
    for name in given.only:
        earlier = earlier_cost(name, kept)
        now = _measured(CASES[name], Path.cwd(), kept / "now" / name)
        print(f"{name}: {now}; {EARLIER}: {earlier}", flush=True)
        rows[name] = {
            "cpu_share": now.cpu_seconds / earlier.cpu_seconds,
            "target": CASES[name].most_cpu_share,
            "megabytes": now.megabytes,
        }
    table = pd.DataFrame(rows).T
    print(table.round(2))
    missed = (table["cpu_share"] > table["target"]) | (table["megabytes"] > MOST_MEGABYTES)
    sys.exit(int(missed.any()))


if __name__ == "__main__":
    main()
