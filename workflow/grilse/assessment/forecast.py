"""The next years' runs, and the advice on them."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from grilse.assessment.options import Options, chance_of_meeting
from grilse.assessment.present import Present
from grilse.lifecycle.forward import Outcome
from grilse.tables.files import Tables
from grilse.tables.intervals import interval

YEARS_AHEAD = 5


def _horizon(present: Present) -> int:
    """Five years from the last count, which may be of smolts whose year has no adults yet."""
    last = max(present.next_year - 1, present.counted("smolt").max(initial=0))
    return int(last) + YEARS_AHEAD + 1 - present.next_year


def _runs(outcome: Outcome) -> dict[str, np.ndarray]:
    return {stage: run.returns.sum(axis=0) for stage, run in outcome.home.items()}


def forecast_draws(present: Present, seed: int) -> Iterator[tuple[int, dict[str, np.ndarray]]]:
    """Each year's returns by stage, and its eggs, under recent fishing."""
    future = present.future(_horizon(present), np.random.default_rng(seed), levels_shift=True)
    outcomes = present.fished(future, present.recent_fishing)
    for year, outcome in enumerate(outcomes, present.next_year):
        yield year, _runs(outcome) | {"eggs": outcome.eggs}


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
    present: Present,
    relative: Mapping[str, float],
    limit: float | None,
    probability: float,
    seed: int,
    withheld: bool,
) -> Tables:
    """`relative` has each stage's rate in the fishery. If advice is `withheld`, it is no catch."""
    years, draws = _horizon(present), dict(forecast_draws(present, seed))
    future = present.future(years, np.random.default_rng(seed), levels_shift=True)
    low = present.future(years, np.random.default_rng(seed), stays=True)
    options = Options(present, future, relative, limit)
    grilse = Options(present, future, present.by_stage(1, 0), limit, of_1sw=True)
    tables = _advice(options, grilse, probability, withheld)

    unfished = tables["catch_options"].query("exploitation == 0").set_index("year")
    if_low = present.fished(low, present.by_stage(0, 0))
    adults = np.array([sum(d[stage] for stage in present.calendar.adults) for d in draws.values()])
    returns = interval(adults.T)
    advice = tables["advice"].assign(
        probability_unfished=unfished["probability_limit_met"],
        probability_unfished_recent_survival=[
            chance_of_meeting(each.eggs, limit) for each in if_low
        ],
        probability_recent_fishing=[chance_of_meeting(d["eggs"], limit) for d in draws.values()],
        returns=returns["median"],
        returns_q05=returns["q05"],
        returns_q95=returns["q95"],
    )
    forecast = pd.DataFrame(
        {"year": year, "quantity": name, **interval(values)}
        for year, found in draws.items()
        for name, values in found.items()
    )
    return tables | {"forecast": forecast, "advice": advice.reset_index()}
