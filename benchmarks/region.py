"""The cost of many rivers: whole runs of Norway's, and the planning of 250.

Machines differ, so `--against` makes the whole runs with another commit of this checkout too.
"""

import argparse
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from experiments import norway

from benchmarks.measure import cost_of
from benchmarks.whole_runs import checkout_of, measured
from grilse.sampling.storage import open_groups

MANY = 250
MOST_RESTARTS = 1 / 10


@dataclass(frozen=True)
class WholeRun:
    cpu_seconds: float
    disk_megabytes: float
    fits: int
    restarts: int  # Fits that needed more than one attempt
    converged: int


def whole_run(settings: dict[str, Any], checkout: Path, folder: Path) -> WholeRun:
    cost = measured("report", settings, checkout, folder)
    results = folder / "analysis" / "results"
    fits = [open_groups(file).attrs for file in results.rglob("fits/*.nc")]
    return WholeRun(
        cost.cpu_seconds,
        sum(file.stat().st_size for file in results.rglob("*") if file.is_file()) / 1e6,
        len(fits),
        sum(int(fit["attempts"]) > 1 for fit in fits),
        sum(int(fit["converged"]) for fit in fits),
    )


def norwegian(count: int) -> dict[str, Any]:
    """The settings of so many rivers, taken evenly from the list."""
    names = list(norway.rivers().index)
    rivers = names[:: round(len(names) / count)][:count]
    return {"raw": str(norway.FOLDER), "size_classes": True, "rivers": rivers}


def _copied_rivers(count: int, raw: Path) -> None:
    """Norway's rivers, over again under new names."""
    names = list(norway.rivers().index)
    copies = pd.DataFrame({"river": [names[n % len(names)] for n in range(count)]})
    copies["name"] = [f"R{n}" for n in range(count)]
    raw.mkdir(parents=True)
    for file in norway.FOLDER.glob("*.csv"):
        rows = copies.merge(pd.read_csv(file, dtype=str)).drop(columns="river")
        if len(rows):
            rows.rename(columns={"name": "river"}).to_csv(raw / file.name, index=False)


def _planning(count: int, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    cost_of("grilse", "init", folder)
    _copied_rivers(count, folder / "raw/many")
    command = ("snakemake", "--quiet", "all", "--config", "raw=raw/many", "size_classes=true")
    for when in ("from nothing", "again"):
        print(f"Planning {count} rivers {when}: {cost_of(*command, '--dry-run', folder=folder)}")

    # The smallest job that there is, started as a cluster would start it
    keep_script = "sh -c 'cp \"$0\" job.sh'"
    submit = ("--executor", "cluster-generic", "--cluster-generic-submit-cmd", keep_script)
    at_once = ("--jobs", "1", "--immediate-submit", "--notemp", "--groups", "keep_config=alone")
    cost_of(*command, *submit, *at_once, "--", "results/many/rivers/R0/config.json", folder=folder)
    costs = [cost_of("/bin/sh", "job.sh", folder=folder) for _ in range(3)]
    print(f"One of its jobs on a cluster: {min(costs, key=lambda cost: cost.cpu_seconds)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the runs are kept")
    parser.add_argument("--runs", type=int, nargs="*", default=[49], help="numbers of rivers")
    parser.add_argument("--plans", type=int, nargs="*", default=[1, MANY], help="the same")
    parser.add_argument("--against", metavar="COMMIT", help="a commit to compare with")
    given = parser.parse_args()
    kept, restarts_often = given.folder.resolve(), False
    for count in given.plans:
        _planning(count, kept / f"planning_{count}")
    for count in given.runs:
        name, settings = f"norway_{count}", norwegian(count)
        now = whole_run(settings, Path.cwd(), kept / name)
        print(f"{name}: {now}", flush=True)
        restarts_often |= now.restarts > MOST_RESTARTS * now.fits
        if commit := given.against:
            then = whole_run(settings, checkout_of(commit, kept), kept / commit / name)
            print(f"  {commit}: {then}. The ratio is {now.cpu_seconds / then.cpu_seconds:.2f}.")
    sys.exit(int(restarts_often))


if __name__ == "__main__":
    main()
