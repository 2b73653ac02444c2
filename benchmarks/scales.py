"""Reading and analysing ten times the fish and circuli should cost at most twelve times as much."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from grilse.files import write_table
from grilse.inputs.check import check_folder
from grilse.prepare.fecundity import fecundity_tables
from grilse.prepare.scales import scale_tables
from grilse.settings import checked_config
from grilse.simulate.fish import fish_tables
from grilse.simulate.river import Design, simulate_river


def _analyse(folder: Path) -> None:
    config = checked_config({})
    tables = check_folder(folder, config.reading, config.window).tables
    results = scale_tables(tables, config.scales, 1) | fecundity_tables(tables, config.fecundity, 1)
    for name, table in results.items():
        write_table(table, folder / "results" / f"{name}.csv")


def _cost(effort: int) -> tuple[float, float]:
    """CPU seconds and peak megabytes, without the imports, which would flatter the ratio."""
    tables = fish_tables(simulate_river(Design()).rows, np.random.default_rng(1), effort)
    with tempfile.TemporaryDirectory() as folder:
        for name, table in tables.items():
            write_table(table, Path(folder, f"{name}.csv"))
        start = time.process_time()
        _analyse(Path(folder))
        seconds = time.process_time() - start
        tracemalloc.start()  # Tracing is slow, so it has a run of its own.
        _analyse(Path(folder))
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
    fish, circuli = len(tables["fish"]), len(tables["scale_marks"])
    print(f"{fish:,} fish, {circuli:,} circuli: {seconds:.1f} CPU s, {megabytes:.0f} MB")
    return seconds, megabytes


if __name__ == "__main__":
    usual, larger = _cost(1), _cost(10)
    print("Time × {:.1f}, memory × {:.1f}".format(*np.divide(larger, usual)))
