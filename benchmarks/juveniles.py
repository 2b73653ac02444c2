"""The juvenile fit, to the convergence criteria. The target is 90 s."""

from benchmarks.measure import cost_of_python

_JOB = """
import sys
from pathlib import Path
from grilse.config.loading import checked_config
from grilse.inputs.check import check_folder
from grilse.juveniles.fit import fit_juveniles
config = checked_config({})
tables = check_folder(Path("raw/demo"), config.reading, config.window, config.fallback).tables
fit = fit_juveniles(tables, config.juveniles, True, config.sampler, config.seed)
sys.exit(not fit.attrs["converged"])
"""

if __name__ == "__main__":
    print(f"Converged: {cost_of_python(_JOB)}")
