"""Eight scenarios × 1000 years × 4000 draws. The target is 30 s and 1 GB."""

from benchmarks.measure import cost_of_python, result_of

_JOB = """
import sys
import numpy as np
from grilse.config.stages import THESIS_SCENARIOS
from grilse.tables.intervals import interval
from grilse.sampling.storage import open_fit
from grilse.projection.fitted_river import FittedRiver
from grilse.projection.horizons import KEPT_YEARS
from grilse.scenarios.thesis_projection import scenario_years
fitted = FittedRiver.of(open_fit(sys.argv[1]), np.arange(4000))
rates = np.array([(s.h_1sw, s.h_2sw) for s in THESIS_SCENARIOS.values()])
for year in scenario_years(fitted, rates, KEPT_YEARS, 1):
    interval(year.logit_maturation.T)
"""

if __name__ == "__main__":
    print(cost_of_python(_JOB, result_of("results/scorff/fits/breeder.nc")))
