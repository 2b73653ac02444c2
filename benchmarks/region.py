"""The cost of many rivers: whole runs of Norway's 49 and of 12 of them, and the planning of 250.

The runs are kept in the folder that you name, beside the reference of `benchmarks.release`.
"""

import argparse
import json
import shutil
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import yaml
from experiments import norway

from benchmarks.cold_run import cold
from benchmarks.measure import Cost, cost_of
from benchmarks.release import earlier_cost

MANY = 250


def _whole_run(rivers: list[str], folder: Path) -> Cost:
    if not (kept := folder / "cost.json").is_file():
        folder.mkdir(parents=True)
        settings = {"raw": str(norway.FOLDER), "size_classes": True, "engine": "pandoc"}
        (folder / "region.yaml").write_text(yaml.safe_dump(settings | {"rivers": rivers}))
        cost = cold(folder, "--configfile", str(folder / "region.yaml"))
        kept.write_text(json.dumps(asdict(cost)))
    return Cost(**json.loads(kept.read_text()))


def _runs(kept: Path, sizes: list[int]) -> None:
    names, reference = list(norway.rivers().index), earlier_cost("advice", kept).cpu_seconds
    for size in sizes:
        rivers = names[:: len(names) // size][:size]
        cost = _whole_run(rivers, kept / f"norway_{size}")
        per_river = cost.cpu_seconds / size
        share = per_river / reference
        print(f"{size} rivers: {cost}. Each took {per_river:.0f}, or {share:.0%} of `advice`.")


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
    cost_of(*command, "--cores", "1", "--", "results/many/rivers/R0/config.json", folder=folder)
    job = ("--mode", "remote", "--target-jobs", "keep_config:river=R0", "--force", "--cores", "1")
    alone = ("--no-hooks", "--allowed-rules", "keep_config")
    costs = [cost_of(*command, *job, *alone, folder=folder) for _ in range(3)]
    print(f"One of its jobs on a cluster: {min(costs, key=lambda cost: cost.cpu_seconds)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the runs are kept")
    parser.add_argument("--runs", type=int, nargs="*", default=[12, 49], help="numbers of rivers")
    parser.add_argument("--plans", type=int, nargs="*", default=[1, MANY], help="the same")
    given = parser.parse_args()
    kept = given.folder.resolve()
    for count in given.plans:
        _planning(count, kept / f"planning_{count}")
    if given.runs:
        _runs(kept, given.runs)


if __name__ == "__main__":
    main()
