"""What each pattern of fishing comes to, in the last years of the short horizon."""

import numpy as np
import pandas as pd
from scipy.special import expit

from grilse.assessment.limit import Limit
from grilse.lifecycle.forward import Conditions
from grilse.projection.current_state import CurrentState
from grilse.projection.horizons import DECISION_YEARS, SHORT
from grilse.projection.managers import FixedRates
from grilse.scenarios.scenario_tables import labelled
from grilse.tables.intervals import interval


def _outcomes(
    state: CurrentState, rates: pd.DataFrame, future: list[Conditions], limit: Limit | None
) -> pd.DataFrame:
    by_scenario = {}
    for scenario, (young, older) in rates.iterrows():
        fishing = FixedRates.of(young, older)
        years = list(state.project(future, fishing))[DECISION_YEARS[0] - 1 :]
        by_scenario[scenario] = np.mean(
            [
                [
                    expit(year.logit_joint_maturation),
                    year.home["2SW"].returns.sum(axis=0),
                    sum(run.catch for run in year.home.values()),
                    limit.attainment(year.eggs) >= 1 if limit else 0 * year.eggs,
                ]
                for year in years
            ],
            axis=0,
        )
    maturation, returns, catch, met = np.stack(list(by_scenario.values()), axis=-1)
    quantities = {
        "maturation_change": maturation - by_scenario["no_fishing"][0][:, None],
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
    state: CurrentState, rates: pd.DataFrame, limit: Limit | None, seed: int
) -> pd.DataFrame:
    """Columns that begin with `recent_` are for a survival that stays where it now stands."""
    years = {
        "first_year": state.next_year + DECISION_YEARS[0] - 1,
        "last_year": state.next_year + SHORT - 1,
    }
    futures = [state.future(SHORT, np.random.default_rng(seed), stays=s) for s in (None, "recent")]
    cases = {True: futures} if state.fitted.river.variant.threshold else {}
    cases[False] = [state.without_evolution(future) for future in futures]
    tables = []
    for evolution, both in cases.items():
        expected, recent = (_outcomes(state, rates, future, limit) for future in both)
        table = rates.join(expected).assign(evolution=evolution, **years)
        tables.append(table.join(recent.add_prefix("recent_")).reset_index())
    return labelled(pd.concat(tables, ignore_index=True), state.series)
