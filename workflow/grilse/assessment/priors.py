"""Whether the MSY comes from the data, or from the priors of the recruitment curve."""

import numpy as np
import pandas as pd

from grilse.assessment.present import Present
from grilse.assessment.reference_points import estimated_limit, reference_points

# It comes mostly from them if capacity keeps this share of its prior variance,
KEPT_VARIANCE = 0.5
SWAYED = 1.5  # or if other priors move the estimated limit by this factor.


def kept_variance(present: Present) -> float:
    prior = dict(present.fitted.draws.settings.priors.named("capacity"))
    return float(np.log(present.fitted.river.parameters["capacity"]).var() / prior["log_sd"] ** 2)


def _swayed(limit: float | None, other: float | None) -> bool:
    if not (limit and other):
        return limit != other
    return not 1 / SWAYED < other / limit < SWAYED


def sensitivity_table(fits: dict[str, Present]) -> pd.DataFrame:
    """The long-term reference points of the assessment, which comes first, and of its refits."""
    rows, limits = [], []
    for name, present in fits.items():
        limits.append(estimated_limit(present))
        priors = present.fitted.draws.settings.priors
        rows.append(
            reference_points(present)
            .query("survival == 'long_term'")
            .assign(
                fit=name,
                capacity_prior=str(priors.capacity),
                egg_survival_prior=str(priors.egg_survival),
                estimated_limit=limits[-1],
                swayed=_swayed(limits[0], limits[-1]),
            )
        )
    return pd.concat(rows)
