"""The next years' runs, and what can be caught from them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from grilse.assessment.present import Present
from grilse.lifecycle.forward import Conditions, Outcome
from grilse.tables.files import Tables
from grilse.tables.intervals import interval

YEARS_AHEAD = 5
RATES = np.arange(100) / 100


def _horizon(present: Present) -> int:
    """Five years from the last count, which may be of smolts whose year has no adults yet."""
    last = max(present.next_year - 1, present.counted("smolt").max(initial=0))
    return int(last) + YEARS_AHEAD + 1 - present.next_year


def _runs(outcome: Outcome) -> dict[str, np.ndarray]:
    return {stage: run.returns.sum(axis=0) for stage, run in outcome.home.items()}


def forecast_draws(present: Present, seed: int) -> Iterator[tuple[int, dict[str, np.ndarray]]]:
    """Each year's returns by stage, and its eggs, under recent fishing."""
    future = present.future(_horizon(present), "long_term", np.random.default_rng(seed))
    outcomes = present.fished(future, present.recent_fishing)
    for year, outcome in enumerate(outcomes, present.next_year):
        yield year, _runs(outcome) | {"eggs": outcome.eggs}


def _met(eggs: np.ndarray, limit: float | None) -> float:
    return float(np.mean(eggs >= limit)) if limit else np.nan


def _options(
    present: Present, future: list[Conditions], limit: float | None, probability: float
) -> Iterator[dict]:
    """A rate applies to every fish, in every year up to the one in question."""
    for rate in RATES:
        outcomes = present.fished(future, dict.fromkeys(present.calendar.adults, rate))
        for year, outcome in enumerate(outcomes, present.next_year):
            returns = np.sum(list(_runs(outcome).values()), axis=0)
            catch, spare = interval(rate * returns), np.nan
            if limit:  # The fish that each draw could lose and still meet the limit
                spare = returns * (1 - limit * (1 - rate) / outcome.eggs)
            yield {
                "year": year,
                "exploitation": rate,
                "catch": catch["median"],
                "probability_limit_met": _met(outcome.eggs, limit),
                "catch_q05": catch["q05"],
                "catch_q95": catch["q95"],
                "quota": np.floor(np.quantile(spare, 1 - probability)),
            }


def _advice(options: pd.DataFrame, probability: float) -> pd.DataFrame:
    """The highest rate, and the highest fixed catch, that meet the limit with `probability`.

    A fixed catch takes a larger share of a poor run, so it is less than that rate's median catch.
    """
    safe = options[options["probability_limit_met"] >= probability]
    best = safe.groupby("year").last().reindex(options["year"].unique())
    unfished = options[options["exploitation"] == 0].set_index("year")["probability_limit_met"]
    table = best[["exploitation", "catch", "quota"]].fillna(0).clip(lower=0)
    return table.assign(
        limit_can_be_met=best["exploitation"].notna(), probability_unfished=unfished
    )


def forecast_tables(present: Present, limit: float | None, probability: float, seed: int) -> Tables:
    years, draws = _horizon(present), dict(forecast_draws(present, seed))
    future, low = (
        present.future(years, period, np.random.default_rng(seed))
        for period in ("long_term", "recent")
    )
    options = pd.DataFrame(_options(present, future, limit, probability))
    unfished = present.fished(low, dict.fromkeys(present.calendar.adults, 0.0))
    adults = np.array([sum(d[stage] for stage in present.calendar.adults) for d in draws.values()])
    returns = interval(adults.T)
    advice = _advice(options, probability).assign(
        probability_unfished_recent_survival=[_met(outcome.eggs, limit) for outcome in unfished],
        probability_recent_fishing=[_met(found["eggs"], limit) for found in draws.values()],
        returns=returns["median"],
        returns_q05=returns["q05"],
        returns_q95=returns["q95"],
    )
    return {
        "forecast": pd.DataFrame(
            {"year": year, "quantity": name, **interval(values)}
            for year, found in draws.items()
            for name, values in found.items()
        ),
        "catch_options": options.drop(columns="quota").sort_values(["year", "exploitation"]),
        "advice": advice.reset_index(),
    }
