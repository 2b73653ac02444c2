"""A cohort of tagged juveniles, simulated from Table 3 of Buoro, Prévost and Gimenez (2010)."""

import numpy as np
import pandas as pd
from scipy.special import logit

from grilse.juveniles.cohort import simulate_cohort
from grilse.tables.files import Tables

PARAMETERS = {
    "beta1": float(logit(0.14)),  # The paper gives the chance that a fish of mean length smolts.
    "beta2": 0.15,
    "alpha1": -1.47,
    "alpha2": 1.66,
    "delta1": -0.45,
    "delta2": -1.41,
    "gamma1": float(logit(0.59)),
    "delta_survival": 0.401,
    "sigma": 0.98,
    "pL1": 0.19,
    "pP1": 0.14,
    "pL2": 0.31,
    "pP2": 0.15,
    "pA1": 0.03,
    "pC1": 0.14,
    "pD": 0.82,
}
TAGGED = (1829, 281)
# The mean puts 50% smolting at the paper's 90 mm. The sd is ours: the paper only plots it.
LENGTH_MM = (78, 11)


def fin_clips() -> pd.DataFrame:
    """The real counts of the paper's Table 1: the Scorff's smolts of 2006 and 2007."""
    return pd.DataFrame(
        {
            "river_age": [1, 2],
            "marked": [1291, 1751],
            "recaptured": [179, 262],
            "unmarked": [820, 594],
        }
    )


def juvenile_tables(rng: np.random.Generator, effort: int = 1) -> Tables:
    lengths = rng.normal(*LENGTH_MM, TAGGED[0] * effort).round().clip(min=45)
    cohort = simulate_cohort(PARAMETERS, lengths, TAGGED[1] * effort, 0.5, rng)
    cohort.insert(0, "tag", [f"J{n:05d}" for n in range(1, len(cohort) + 1)])
    cohort["tagged_at"] = cohort["tagged_at"].map("{}+".format)
    return {"juveniles": cohort, "fin_clips": fin_clips()}
