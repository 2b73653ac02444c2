"""The next years' runs, and the advice on them."""

from collections import deque
from dataclasses import replace

import numpy as np
import pandas as pd

from grilse.assessment.advised_catch import FollowingAdvice, Rules, advise
from grilse.assessment.angling import Angling
from grilse.assessment.decision import advice_table
from grilse.assessment.options import Options, chance_of_meeting, returns_by_stage
from grilse.assessment.outlook import Outlook, SeasonSoFar
from grilse.assessment.stock_advice import YearAdvice
from grilse.lifecycle.forward import Conditions, Outcome
from grilse.projection.current_state import CurrentState
from grilse.projection.managers import NO_FISHING
from grilse.tables.files import Tables
from grilse.tables.intervals import interval

YEARS_AHEAD = 5
_EXTREME = 0.2  # The share of the draws that stand for a low share caught, or for a high one

type Forecasts = dict[int, dict[str, np.ndarray]]  # Each year's returns by stage, and its eggs


def _horizon(state: CurrentState) -> int:
    """Five years from the last count, which may be of smolts whose year has no adults yet."""
    last = max(state.next_year - 1, state.counted("smolt").max(initial=0))
    return int(last) + YEARS_AHEAD + 1 - state.next_year


def _future(state: CurrentState, seed: int) -> list[Conditions]:
    return state.future(_horizon(state), np.random.default_rng(seed), levels_shift=True)


def _under_recent_fishing(state: CurrentState, future: list[Conditions]) -> Forecasts:
    outcomes = enumerate(state.project(future, state.recent_fishing), state.next_year)
    return {year: returns_by_stage(outcome) | {"eggs": outcome.eggs} for year, outcome in outcomes}


def forecast_draws(state: CurrentState, seed: int) -> Forecasts:
    return _under_recent_fishing(state, _future(state, seed))


def outlook_of(angling: Angling, rules: Rules, seed: int) -> Outlook:
    return Outlook(angling, rules, _future(angling.state, seed))


def chances_if_survival_stays(
    outlook: Outlook, season: SeasonSoFar | None, seed: int
) -> list[float]:
    """Of meeting the limit unfished, in each year. `outlook` is that before the season."""
    state = outlook.state
    future = state.future(_horizon(state), np.random.default_rng(seed), stays="recent")
    staying = replace(outlook, future=future).given(season, seed)
    outcomes = staying.state.project(staying.future, NO_FISHING)
    return [chance_of_meeting(outcome.eggs, staying.rules.limit) for outcome in outcomes]


def _by_catch_rate(angling: Angling, rules: Rules, unfished: Outcome) -> pd.DataFrame:
    """Next year's advice in the draws with the lowest catch rate, and with the highest."""
    share, rows = angling.recent_share(), []
    low, high = np.quantile(share, [_EXTREME, 1 - _EXTREME])
    for case, draws in {"low": share <= low, "high": share >= high}.items():
        runs = {s: replace(run, returns=run.returns[:, draws]) for s, run in unfished.home.items()}
        advice = advise(angling.state.next_year, runs, rules.of_draws(draws))
        rows.append(
            {
                "case": case,
                "share_caught": np.median(share[draws]),
                "returns": advice.returns.median,
                "probability_unfished": advice.chance_unfished,
                "quota": advice.quota,
            }
        )
    return pd.DataFrame(rows)


def _following(state: CurrentState, future: list[Conditions], rules: Rules) -> list[YearAdvice]:
    manager = FollowingAdvice(rules)
    deque(state.project(future, manager), maxlen=0)
    return manager.years


def forecast_tables(outlook: Outlook, if_it_stays: list[float]) -> tuple[list[YearAdvice], Tables]:
    angling, rules, future = outlook.angling, outlook.rules, outlook.future
    state, limit = angling.state, rules.limit
    advised, draws = _following(state, future, rules), _under_recent_fishing(state, future)
    grilse = replace(rules, relative={stage: float(stage == "1SW") for stage in rules.relative})
    only_1sw = advice_table(_following(state, future, grilse))
    advice = advice_table(advised).assign(
        only_1sw_exploitation=only_1sw["rate_1sw"],
        only_1sw_catch=only_1sw["catch"],
        only_1sw_quota=only_1sw["quota"],
        probability_unfished_recent_survival=if_it_stays,
        probability_recent_fishing=[chance_of_meeting(d["eggs"], limit) for d in draws.values()],
    )
    tables = {
        "advice": advice,
        "forecast": pd.DataFrame(
            {"year": year, "quantity": name, **interval(values)}
            for year, quantities in draws.items()
            for name, values in quantities.items()
        ),
        "catch_options": Options(state, future, rules).table(),
        "catch_options_1sw": Options(state, future, rules, of_1sw=True).table(),
    }
    if state.series.catch_is_evidence.any() and angling.releases:
        tables["advice_by_share"] = _by_catch_rate(angling, rules, outlook.unfished)
    return advised, tables
