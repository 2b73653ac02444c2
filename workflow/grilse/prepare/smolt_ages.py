"""The prior on the ages at which a cohort's smolts leave."""

import numpy as np

from grilse.config.fits import FitSettings
from grilse.prepare.series import Series

# A smaller Dirichlet weight puts most of a rare age's prior on vanishing shares.
_LEAST_WEIGHT = 0.5


def has_thesis_ages(series: Series, settings: FitSettings) -> bool:
    """Whether smolts were aged, and are of ages 1 and 2, as `priors.age1_share` supposes.

    That prior is even, which would misjudge a cohort that is still in the river.
    """
    aged = series.of("smolt", "aged")[~series.of("smolt", "ages_assumed")]
    is_thesis = series.calendar.smolt_ages == (1, 2) and not settings.all_years
    return is_thesis and bool((aged > 0).any())


def smolt_age_prior(series: Series, settings: FitSettings) -> np.ndarray:
    """The Dirichlet weights of a cohort's smolt ages."""
    priors = settings.priors
    if has_thesis_ages(series, settings):
        return np.array([priors.age1_share.a, priors.age1_share.b], float)
    assumed = series.table.loc[series.table["ages_assumed"], "aged"]
    weight = assumed.mean() if len(assumed) else priors.smolt_age_concentration
    return np.maximum(weight * series.usual_ages, _LEAST_WEIGHT)
