"""The default run in a new folder with empty caches. The targets are 12 minutes and 2 GB a job.

Give a folder's name to keep the results there.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.measure import Cost, cost_of


def cold(folder: Path, caches: str, target: str) -> Cost:
    cost_of("grilse", "init", folder)
    empty = {"MPLCONFIGDIR": caches, "PYTENSOR_FLAGS": f"base_compiledir={caches}"}
    return cost_of("snakemake", target, "--cores", "2", "--quiet", "all", folder=folder, **empty)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if sys.argv[1:] else f"{scratch}/analysis")
        cost = cold(folder, scratch, "report")
        files = sorted(folder.glob("results/demo/benchmarks/*"))
        jobs = pd.concat({file.stem: pd.read_csv(file, sep="\t") for file in files})
        print(jobs.droplevel(1)[["s", "cpu_time", "max_rss"]].round())
        print(f"The whole run, and its largest job: {cost}")
