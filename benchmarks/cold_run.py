"""The default run in a new folder with empty caches. The targets are 12 minutes and 2 GB a job.

Give a folder's name to keep the results there.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.measure import cost_of

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if sys.argv[1:] else f"{scratch}/analysis")
        cost_of("grilse", "init", folder)
        caches = {"MPLCONFIGDIR": scratch, "PYTENSOR_FLAGS": f"base_compiledir={scratch}"}
        cost = cost_of("snakemake", "--cores", "8", "--quiet", "all", folder=folder, **caches)
        files = sorted(folder.glob("results/demo/benchmarks/*"))
        jobs = pd.concat({file.stem: pd.read_csv(file, sep="\t") for file in files})
        print(jobs.droplevel(1)[["s", "cpu_time", "max_rss"]].round())
        print(f"The whole run, and its largest job: {cost}")
