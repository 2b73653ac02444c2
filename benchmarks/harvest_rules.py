"""The test of the harvest rules, with its imports, for the simulated river and a region's rivers.

The targets are 20 CPU s and 1 GB with evolution, and 3 CPU s for a river of a region.
"""

import sys
from pathlib import Path

from benchmarks.measure import Cost, cost_of_python, result_of

_JOB = """
import sys
from grilse.config.top_level import Config
from grilse.harvest.harvest_tables import fit_for_rules, try_harvest_rules
from grilse.tables.files import read_json
try_harvest_rules(fit_for_rules(sys.argv[2:]), Config.model_validate(read_json(sys.argv[1])))
"""
MOST_WITH_EVOLUTION, MOST_MEGABYTES, MOST_IN_A_REGION = 20, 1000, 3


def cost_for(fit: Path) -> Cost:
    return cost_of_python(_JOB, fit.parents[1] / "config.json", fit)


if __name__ == "__main__":
    river, region = sys.argv[1:] or ("results/demo", "results/region")
    evolving = cost_for(result_of(f"{river}/fits/threshold.nc"))
    print(f"With evolution: {evolving}")
    fits = sorted(result_of(f"{region}/rivers").glob("*/fits/assessment.nc"))[:10]
    seconds = [cost_for(fit).cpu_seconds for fit in fits]
    print(f"{len(fits)} rivers of a region: {min(seconds):.1f} to {max(seconds):.1f} CPU s each")
    is_slow = evolving.cpu_seconds > MOST_WITH_EVOLUTION or max(seconds) > MOST_IN_A_REGION
    sys.exit(int(is_slow or evolving.megabytes > MOST_MEGABYTES))
