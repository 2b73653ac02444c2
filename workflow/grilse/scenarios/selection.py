"""Selection differentials between the sea ages: Favreau (2022), eqs. 36–37."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from grilse.arrays import Numbers
from grilse.biology import SEXES
from grilse.lifecycle import transitions
from grilse.projection.fitted_river import FittedRiver
from grilse.projection.managers import MOST_EXPLOITATION
from grilse.projection.per_recruit import PerRecruit

_GRID = np.linspace(0, 0.6, 61)


def log_differentials(fitted: FittedRiver, h_1sw: Numbers, h_2sw: Numbers) -> dict[str, np.ndarray]:
    """Log fitness of maturing as 1SW over that of waiting, at the fit's mean rates.

    Fitness is a lifetime's offspring, those of repeat spawnings included.
    """
    river, yearly = fitted.river, fitted.yearly
    second = yearly.get("logit_second_maturation")
    second = None if second is None else logit(expit(second).mean()) + np.zeros((len(SEXES), 1))
    # As many post-smolts mature as wait, so the odds among their offspring are those of fitness.
    shares = transitions.sea_age_shares(np.zeros((len(SEXES), 1)), second)
    recruit = PerRecruit(
        transitions.returning(np.ones((len(SEXES), 1)), shares, river.sea_survival),
        fitted.recent_fecundity,
        yearly.get("repeat_survival", np.array(0)).mean(),
    )
    spawners = recruit.spawners(*np.minimum(np.array([h_1sw, h_2sw]), MOST_EXPLOITATION))
    by_sex = spawners.after_selection(river.male_fecundity_ratio).reshape(-1, *np.shape(h_1sw))
    return dict(zip(SEXES, by_sex, strict=True))


def mean_log_differential(fitted: FittedRiver, h_1sw: Numbers, h_2sw: Numbers) -> Numbers:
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
    # One step is exact, but for the repeat spawners that the older fish's rate also takes.
    for _ in range(20):
        h_2sw = np.maximum(1 - (1 - h_2sw) * np.exp(mean_log_differential(fitted, _GRID, h_2sw)), 0)
    return pd.DataFrame({"h_1sw": _GRID, "h_2sw": h_2sw}).query("h_2sw > 0")
