"""The cost of many rivers: Norway's, beside the last release's, and the planning of 250.

The last release's runs are kept in the folder that you name, and are not repeated while they are
there. Both are rendered as they would be with Quarto installed.
"""

import argparse
import json
import shutil
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from experiments import norway

from benchmarks.cold_run import cold
from benchmarks.measure import cost_of
from benchmarks.release import checkout_of
from grilse.sampling.storage import open_groups

RELEASE = "d2830de"
MANY = 250
MOST_CPU_SHARE, MOST_DISK_SHARE, MOST_RESTARTS = 1 / 2, 1 / 3, 1 / 10


@dataclass(frozen=True)
class WholeRun:
    cpu_seconds: float
    disk_megabytes: float
    fits: int
    restarts: int  # Fits that needed more than one attempt
    converged: int


def whole_run(settings: dict[str, Any], checkout: Path, folder: Path) -> WholeRun:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (config := folder / "settings.yaml").write_text(yaml.safe_dump(settings))
    cost = cold(folder, "--configfile", str(config), PYTHONPATH=str(checkout / "workflow"))
    results = folder / "analysis" / "results"
    fits = [open_groups(file).attrs for file in results.rglob("fits/*.nc")]
    run = WholeRun(
        cost.cpu_seconds,
        sum(file.stat().st_size for file in results.rglob("*") if file.is_file()) / 1e6,
        len(fits),
        sum(int(fit["attempts"]) > 1 for fit in fits),
        sum(int(fit["converged"]) for fit in fits),
    )
    (folder / "run.json").write_text(json.dumps(asdict(run)))
    return run


def released_run(name: str, settings: dict[str, Any], kept: Path) -> WholeRun:
    if (stored := kept / RELEASE / name / "run.json").is_file():
        return WholeRun(**json.loads(stored.read_text()))
    return whole_run(settings, checkout_of(RELEASE, kept), stored.parent)


def norwegian(count: int) -> dict[str, Any]:
    """The settings of so many rivers, taken evenly from the list."""
    names = list(norway.rivers().index)
    rivers = names[:: round(len(names) / count)][:count]
    return {"raw": str(norway.FOLDER), "size_classes": True, "rivers": rivers}


def _compared(name: str, settings: dict[str, Any], kept: Path) -> tuple[float, float, float]:
    """The shares of the release's CPU time and disk space, and the share of fits that restarted."""
    then, now = released_run(name, settings, kept), whole_run(settings, Path.cwd(), kept / name)
    cpu, disk = now.cpu_seconds / then.cpu_seconds, now.disk_megabytes / then.disk_megabytes
    print(f"{name}: {cpu:.0%} of the CPU time and {disk:.0%} of the disk space of {RELEASE}")
    print(f"  Now: {now}\n  Then: {then}", flush=True)
    return cpu, disk, now.restarts / now.fits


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
    parser.add_argument("--no-default", action="store_true", help="leave out the simulated river")
    given = parser.parse_args()
    kept, is_missed = given.folder.resolve(), False
    if not shutil.which("quarto"):
        sys.exit("This benchmark needs Quarto on the PATH.")
    for count in given.plans:
        _planning(count, kept / f"planning_{count}")
    for count in given.runs:
        cpu, disk, restarts = _compared(f"norway_{count}", norwegian(count), kept)
        is_missed |= cpu > MOST_CPU_SHARE or disk > MOST_DISK_SHARE or restarts > MOST_RESTARTS
    if not given.no_default:
        is_missed |= _compared("default", {}, kept)[1] > MOST_DISK_SHARE
    sys.exit(int(is_missed))


if __name__ == "__main__":
    main()
