"""The next years' runs, and the advice on them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from grilse.assessment.angling import Angling
from grilse.assessment.options import Options, chance_of_meeting, returns_by_stage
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


def _by_share_caught(
    options: Options, share: np.ndarray, unfished: Outcome, probability: float
) -> pd.DataFrame:
    """Next year's advice in the draws with the lowest share caught, and with the highest."""
    low, high = np.quantile(share, [_EXTREME, 1 - _EXTREME])
    cases = {"low": share <= low, "high": share >= high}
    quotas = options.quotas(options.state.next_year, 0, probability, *cases.values())
    return pd.DataFrame(
        {
            "case": case,
            "share_caught": np.median(share[draws]),
            "returns": np.median(np.sum(list(returns_by_stage(unfished).values()), axis=0)[draws]),
            "probability_unfished": chance_of_meeting(unfished.eggs[draws], options.limit),
            "quota": quota,
        }
        for (case, draws), quota in zip(cases.items(), quotas, strict=True)
    )


def _advice(options: Options, grilse: Options, probability: float, withheld: bool) -> Tables:
    tables = {"catch_options": options.table(), "catch_options_1sw": grilse.table()}
    only_1sw = grilse.advice(tables["catch_options_1sw"], probability)
    advice = options.advice(tables["catch_options"], probability).join(
        only_1sw[["exploitation", "catch", "quota"]].add_prefix("only_1sw_")
    )
    if withheld:
        advice[advice.columns.drop("limit_can_be_met")] = 0.0
    return tables | {"advice": advice}


def forecast_tables(
    angling: Angling,
    relative: Mapping[str, float],
    limit: float | None,
    probability: float,
    seed: int,
    withheld: bool,
) -> Tables:
    """`relative` has each stage's rate in the fishery. If advice is `withheld`, it is no catch."""
    state = angling.state
    future = _future(state, seed)
    draws = _under_recent_fishing(state, future)
    releases = angling.releases if angling.recently_released > 0 else None
    options = Options(state, future, relative, limit, releases)
    grilse = replace(
        options, relative={stage: float(stage == "1SW") for stage in relative}, of_1sw=True
    )
    tables = _advice(options, grilse, probability, withheld)

    unfished = list(state.project(future, NO_FISHING))
    if angling.releases:
        costs = replace(options, releases=angling.releases).release_only(unfished)
        tables["advice"] = tables["advice"].join(costs)
    if state.series.catch_is_evidence.any() and angling.releases:
        tables["advice_by_share"] = _by_share_caught(
            options, angling.recent_share(), unfished[0], probability
        )
    low = state.future(_horizon(state), np.random.default_rng(seed), stays=True)
    if_low = state.project(low, NO_FISHING)
    adults = np.array([sum(d[stage] for stage in state.calendar.adults) for d in draws.values()])
    returns = interval(adults.T)
    advice = tables["advice"].assign(
        probability_unfished=[chance_of_meeting(outcome.eggs, limit) for outcome in unfished],
        probability_unfished_recent_survival=[
            chance_of_meeting(outcome.eggs, limit) for outcome in if_low
        ],
        probability_recent_fishing=[chance_of_meeting(d["eggs"], limit) for d in draws.values()],
        returns=returns["median"],
        returns_q05=returns["q05"],
        returns_q95=returns["q95"],
    )
    forecast = pd.DataFrame(
        {"year": year, "quantity": name, **interval(values)}
        for year, quantities in draws.items()
        for name, values in quantities.items()
    )
    return tables | {"forecast": forecast, "advice": advice.reset_index()}
