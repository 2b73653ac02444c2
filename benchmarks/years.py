"""How a fit's cost grows with the length of the series."""

from benchmarks.measure import cost_of_python, result_of

_JOB = """
import sys
import numpy as np
from grilse.config.fits import FitSettings
from grilse.fits.fitting import fit_life_cycle
from grilse.sampling.storage import open_fit
from grilse.projection.fitted_river import FittedRiver
from grilse.validation.replicates import replicate_of
river = FittedRiver.of(open_fit(sys.argv[1]), np.arange(200))
replicate = replicate_of(river, np.random.default_rng(1), length=int(sys.argv[2]))
fit = fit_life_cycle(replicate.series, FitSettings(variant="baseline"))
shown = ("min_ess_bulk", "attempts", "converged")
print({name: round(fit.attrs[name]) for name in shown}, file=sys.stderr)
"""

if __name__ == "__main__":
    for years in (26, 100, 260):
        cost = cost_of_python(_JOB, result_of("results/scorff/fits/baseline.nc"), str(years))
        print(f"{years} years: {cost}", flush=True)
