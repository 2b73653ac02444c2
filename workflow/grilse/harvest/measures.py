"""What a rule came to, in each draw."""

import numpy as np

from grilse.assessment.limit import Limit
from grilse.harvest.closed_loop import Years
from grilse.harvest.harvest_result import NUMBERS

LAST_YEARS = 5  # The older fish are counted in these, when evolution has had most time to act.
LASTING_YEARS = 5  # One strong year class does not rebuild a stock.
FISHED_OUT = 0.9

type Measures = dict[str, np.ndarray]


def measures_of(years: Years, limit: Limit | None) -> Measures:
    catch, last = years.catch.mean(axis=0), slice(-LAST_YEARS, None)
    older = years.older_fish[last].mean(axis=0)
    measures = {
        "catch": catch,
        "catch_cv": years.catch.std(axis=0) / np.where(catch > 0, catch, np.nan),
        "years_closed": years.closed.mean(axis=0),
        "older_fish": older,
        "older_share": older / years.returns[last].mean(axis=0),
        "years_older_fished_out": (years.older_killed > FISHED_OUT * years.older_fish).mean(axis=0),
        "eggs": years.eggs[last].mean(axis=0),
    }
    if limit:
        measures["years_limit_met"] = (limit.attainment(years.eggs) >= 1).mean(axis=0)
    return measures


def central(measure: str, draws: np.ndarray) -> float:
    """The mean of a share. Numbers of fish have a few huge draws, so they take the median."""
    return float(np.median(draws) if measure in NUMBERS else np.mean(draws))


def years_to_rebuild(years: Years, limit: Limit, probability: float) -> int | None:
    """The years that pass before the stock has the required chance, five years running.

    It is 0 for a stock that has that chance already, and None for one that does not get it.
    """
    has_chance = (limit.attainment(years.eggs) >= 1).mean(axis=1) >= probability
    starts = range(len(has_chance) - LASTING_YEARS + 1)
    return next((at for at in starts if has_chance[at : at + LASTING_YEARS].all()), None)
