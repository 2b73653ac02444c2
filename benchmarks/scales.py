"""Ten times the fish and circuli should cost at most twelve times the time and memory."""

import multiprocessing
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import cost_of_python
from grilse.simulate.fish import fish_tables
from grilse.simulate.river import Design, simulate_river
from grilse.tables.files import write_table

_JOB = """
import sys
from pathlib import Path
from grilse.tables.files import write_table
from grilse.inputs.check import check_folder
from grilse.prepare.fecundity import fecundity_tables
from grilse.prepare.scales import scale_tables
from grilse.config.loading import checked_config
config = checked_config({})
for folder in map(Path, sys.argv[1:]):
    tables = check_folder(folder, config.reading, config.window, config.fallback).tables
    results = scale_tables(tables, config.scales, 1) | fecundity_tables(tables, config.fecundity, 1)
    for name, table in results.items():
        write_table(table, folder / "results" / f"{name}.csv")
"""


def _write_fish(folder: str, effort: int) -> None:
    tables = fish_tables(simulate_river(Design()), np.random.default_rng(1), effort)
    for name, table in tables.items():
        write_table(table, Path(folder, f"{name}.csv"))


if __name__ == "__main__":
    imports, costs = cost_of_python(_JOB), []
    print(f"Imports alone: {imports}")
    for effort in (1, 10):
        with tempfile.TemporaryDirectory() as scratch:
            # In a process of its own, because a child starts with its parent's peak memory.
            writer = multiprocessing.Process(target=_write_fish, args=(scratch, effort))
            writer.start()
            writer.join()
            cost = cost_of_python(_JOB, scratch)
        print(f"{effort} × the simulated river's fish: {cost}", flush=True)
        costs.append([cost.cpu_seconds - imports.cpu_seconds, cost.megabytes - imports.megabytes])
    seconds, memory = np.divide(costs[1], costs[0])
    print(f"Beyond the imports: time × {seconds:.1f}, memory × {memory:.1f}")
