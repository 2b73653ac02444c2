"""Selection differentials between the sea ages: Favreau (2022), eqs. 36–37."""

import numpy as np
import pandas as pd

from grilse.arrays import Array
from grilse.lifecycle.transitions import BySex
from grilse.scenarios.fitted_river import FittedRiver

MOST_EXPLOITATION = 1 - 1e-9  # Taking every last fish would leave no logarithm.
_GRID = np.linspace(0, 0.6, 61)


def log_differentials(fitted: FittedRiver, h_1sw: Array, h_2sw: Array) -> BySex:
    """Log fitness of maturing as 1SW over that of waiting."""
    river, fecundity = fitted.river, fitted.recent_fecundity
    young, old = (np.log1p(-np.minimum(h, MOST_EXPLOITATION)) for h in (h_1sw, h_2sw))
    survival = young - old + river.sea_survival["1SW"] - river.sea_survival["2SW"]
    return {
        "female": survival + fecundity["1SW"] - fecundity["2SW"],
        "male": survival - np.log(river.male_fecundity_ratio),
    }


def mean_log_differential(fitted: FittedRiver, h_1sw: Array, h_2sw: Array) -> Array:
    """The sexes' mean, weighted as the fit's midparent weighs them."""
    by_sex, sd = log_differentials(fitted, h_1sw, h_2sw), fitted.river.standard.sd
    return sum(by_sex[sex] / sd[sex] for sex in sd) / sum(1 / value for value in sd.values())


def selection_surface(fitted: FittedRiver) -> pd.DataFrame:
    h_1sw, h_2sw = (axis.ravel() for axis in np.meshgrid(_GRID, _GRID))
    female, male = np.exp(list(log_differentials(fitted, h_1sw, h_2sw).values()))
    zone = np.select(
        [(female > 1) & (male > 1), (female < 1) & (male < 1)], ["1SW", "2SW"], "mixed"
    )
    return pd.DataFrame(
        {
            "h_1sw": h_1sw,
            "h_2sw": h_2sw,
            "differential_female": female,
            "differential_male": male,
            "zone": zone,
        }
    )


def neutral_line(fitted: FittedRiver) -> pd.DataFrame:
    """The pairs of exploitation rates whose mean log differential is zero."""
    h_2sw = 1 - np.exp(mean_log_differential(fitted, _GRID, 0.0))
    return pd.DataFrame({"h_1sw": _GRID, "h_2sw": h_2sw}).query("h_2sw >= 0")
