"""What each pattern of fishing comes to, in the last years of the short horizon."""

import numpy as np
import pandas as pd
from scipy.special import expit

from grilse.assessment.present import PERIODS, Period, Present
from grilse.intervals import interval
from grilse.scenarios.horizons import DECISION_YEARS, SHORT


def _outcomes(
    present: Present, rates: pd.DataFrame, period: Period, limit: float | None, seed: int
) -> pd.DataFrame:
    future, found = present.future(SHORT, period, np.random.default_rng(seed)), {}
    for scenario, (young, older) in rates.iterrows():
        fishing = dict.fromkeys(present.calendar.adults, older) | {"1SW": young}
        years = list(present.fished(future, fishing))[DECISION_YEARS[0] - 1 :]
        found[scenario] = np.mean(
            [
                [
                    expit(year.logit_joint_maturation),
                    year.home["2SW"].returns.sum(axis=0),
                    sum(run.catch for run in year.home.values()),
                    year.eggs >= (limit or np.nan),
                ]
                for year in years
            ],
            axis=0,
        )
    maturation, returns, catch, met = np.stack(list(found.values()), axis=-1)
    quantities = {
        "maturation_change": maturation - found["no_fishing"][0][:, None],
        "returns_2sw": returns,
        "catch": catch,
    }
    columns = {
        name if level == "median" else f"{name}_{level}": values.round(6)
        for name, draws in quantities.items()
        for level, values in interval(draws).items()
    }
    chance = met.mean(axis=0) if limit else np.nan
    return pd.DataFrame(columns, rates.index).assign(probability_limit_met=chance)


def decision_table(
    present: Present, rates: pd.DataFrame, limit: float | None, seed: int
) -> pd.DataFrame:
    """Columns that begin with `recent_` are for a survival that stays at its recent level."""
    expected, recent = (_outcomes(present, rates, period, limit, seed) for period in PERIODS)
    years = {
        "first_year": present.next_year + DECISION_YEARS[0] - 1,
        "last_year": present.next_year + SHORT - 1,
    }
    table = rates.join(expected).assign(evolution=False, **years)
    return table.join(recent.add_prefix("recent_")).reset_index()
