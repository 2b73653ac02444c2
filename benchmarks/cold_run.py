"""The default run in a new folder with empty caches, and again with one more year of data.

Give a folder's name to keep the results there.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.measure import Cost, cost_of


def _run(folder: Path, *arguments: str, **environment: str) -> Cost:
    """Run the analysis in `folder`, with caches of its own."""
    caches = folder.resolve() / "caches"
    environment |= {
        "XDG_CACHE_HOME": str(caches),
        "NUMBA_CACHE_DIR": str(caches),
        "MPLCONFIGDIR": str(caches),
        "PYTENSOR_FLAGS": f"base_compiledir={caches}",
    }
    command = ("snakemake", *arguments, "--cores", "2", "--quiet", "all")
    return cost_of(*command, folder=folder / "analysis", **environment)


def cold(folder: Path, *arguments: str, **environment: str) -> Cost:
    cost_of("grilse", "init", folder / "analysis", folder=None, **environment)
    return _run(folder, *arguments, **environment)


def add_a_year(raw: Path) -> None:
    """Each stage's last counts and samples, again a year later."""
    for name in ("trap", "catches", "sexing", "smolt_age"):
        table = pd.read_csv(raw / f"{name}.csv")
        years = table["year"]
        last = years.groupby(table["stage"]).transform("max") if "stage" in table else years.max()
        added = table[years == last].assign(year=years + 1)
        pd.concat([table, added]).to_csv(raw / f"{name}.csv", index=False)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if sys.argv[1:] else scratch)
        cost = cold(folder, "report")
        files = sorted(folder.glob("analysis/results/demo/benchmarks/*"))
        jobs = pd.concat({file.stem: pd.read_csv(file, sep="\t") for file in files})
        print(jobs.droplevel(1)[["s", "max_rss"]].round())
        print(f"The whole run, and its largest job: {cost}", flush=True)
        add_a_year(folder / "analysis/raw/demo")
        print(f"With one more year: {_run(folder, 'report')}")
