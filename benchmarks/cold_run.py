"""The default run in a new folder with empty caches. The targets are 12 minutes and 2 GB a job."""

import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.measure import cost_of

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "analysis")
        cost_of("grilse", "init", folder)
        caches = {"PYTENSOR_FLAGS": f"base_compiledir={scratch}", "MPLCONFIGDIR": scratch}
        cost = cost_of("snakemake", "--cores", "8", "--quiet", "all", folder=folder, **caches)
        jobs = {
            file.stem: pd.read_csv(file, sep="\t")
            for file in folder.glob("results/demo/benchmarks/*")
        }
        print(pd.concat(jobs).droplevel(1)[["s", "cpu_time", "max_rss"]].sort_index().round())
        print(f"The whole run, and its largest job: {cost}")
