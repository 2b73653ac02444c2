"""Selection differentials between the sea ages: Favreau (2022), eqs. 36–37."""

import numpy as np
import pandas as pd
from scipy.special import expit

from grilse.arrays import Array
from grilse.biology import REPEAT
from grilse.lifecycle.parents import BySex
from grilse.scenarios.fitted_river import FittedRiver

MOST_EXPLOITATION = 1 - 1e-9  # Taking every last fish would leave no logarithm.
_GRID = np.linspace(0, 0.6, 61)


def log_differentials(fitted: FittedRiver, h_1sw: Array, h_2sw: Array) -> BySex:
    """Log fitness of maturing as 1SW over that of waiting, at the fit's mean rates.

    Fitness is a lifetime's offspring, those of repeat spawnings included.
    """
    river, yearly = fitted.river, fitted.yearly
    young, old = (1 - np.minimum(h, MOST_EXPLOITATION) for h in (h_1sw, h_2sw))
    second = expit(yearly.get("logit_second_maturation", np.array(np.inf))).mean()
    again = yearly.get("repeat_survival", np.array(0)).mean() * old
    eggs = {stage: each.item() for stage, each in fitted.recent_fecundity.items()}

    def differential(offspring: dict[str, float]) -> Array:
        repeats = again / (1 - again) * offspring.get(REPEAT, 0)
        early, *later = (
            survival * share * (offspring[age] + repeats)
            for age, survival, share in zip(
                river.calendar.sea_ages, river.sea_survival, (1, second, 1 - second), strict=False
            )
        )
        return np.log(young * early / (old * sum(later)))

    male = differential(dict.fromkeys(eggs, 1.0)) - np.log(river.male_fecundity_ratio)
    return {"female": differential(eggs), "male": male}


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
    h_2sw = 0 * _GRID
    for _ in range(
        20
    ):  # One step is exact, but for the repeat spawners that older rates also take.
        h_2sw = np.maximum(1 - (1 - h_2sw) * np.exp(mean_log_differential(fitted, _GRID, h_2sw)), 0)
    return pd.DataFrame({"h_1sw": _GRID, "h_2sw": h_2sw}).query("h_2sw > 0")
