"""The juvenile fit on two cores, with and without compiling. The target is 90 s."""

import tempfile

from benchmarks.measure import cost_of_python

_JOB = """
import sys
from pathlib import Path
from grilse.settings import checked_config
from grilse.inputs.check import check_folder
from grilse.juveniles.fit import fit_juveniles
config = checked_config({})
tables = check_folder(Path("raw/demo"), config.reading, config.window).tables
fit = fit_juveniles(tables, config.juveniles, True, config.sampler, config.seed, threads=2)
sys.exit(not fit.attrs["converged"])
"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        for caches in ("cold", "warm"):
            cost = cost_of_python(
                _JOB, GRILSE_CACHE=cache, PYTENSOR_FLAGS=f"base_compiledir={cache}"
            )
            print(f"Converged with {caches} caches: {cost}")
