"""The state of a stock, from the years that have data: its returns, and its record on the limit."""

from collections import Counter

import numpy as np
import pandas as pd

from grilse.assessment.conservation import LIFE_CYCLE, ONE_YEAR
from grilse.assessment.one_year import YearlyStock
from grilse.assessment.status import change
from grilse.assessment.stock_advice import (
    SURE,
    Change,
    Estimate,
    Record,
    Status,
    StockState,
    Trend,
    YearStatus,
)
from grilse.projection.current_state import last_years, typical
from grilse.tables.intervals import interval

SHARP = 2  # Returns have changed sharply if they have lately halved or doubled.
_LATELY, _BEFORE, _LEAST_BEFORE = 3, 5, 3  # Years
_NO_FISH = 1e-9


def status_of(chance: float) -> Status:
    return Status.MET if chance >= SURE else Status.NOT_MET if chance <= 1 - SURE else Status.UNSURE


def _levels(stock: YearlyStock, *periods: np.ndarray) -> list[np.ndarray]:
    returns = np.maximum(stock.returns, _NO_FISH)
    return [typical(returns[np.isin(stock.years, years)]) for years in periods]


def _change(stock: YearlyStock, trend: Trend, years: np.ndarray, before: np.ndarray) -> Change:
    level, level_before = map(np.median, _levels(stock, years, before))
    return Change(
        trend=trend,
        years=years.tolist(),
        level=level,
        before=before.tolist(),
        level_before=level_before,
    )


def _long_term_change(stock: YearlyStock, recent_years: int) -> Change:
    recent = last_years(stock.years, recent_years)
    ratio = interval(np.divide(*_levels(stock, recent, stock.years)))
    trend = {"lower": Trend.FALLEN, "higher": Trend.RISEN, "unsure": Trend.UNSURE}.get(
        change(ratio)
    )
    if not trend and (ratio["q95"] < 1 or ratio["q05"] > 1):
        trend = Trend.FALLEN_SOMEWHAT if ratio["q95"] < 1 else Trend.RISEN_SOMEWHAT
    return _change(stock, trend or Trend.SIMILAR, recent, stock.years)


def _sharp_change(stock: YearlyStock) -> Change | None:
    """Up to three last years, each at most half or at least double the five years before them.

    Together they must differ from those years with at least 95% probability.
    """
    for length in range(_LATELY, 0, -1):
        lately, before = stock.years[-length:], stock.years[:-length][-_BEFORE:]
        before = before[before >= stock.years[-1] - 2 * _BEFORE]  # A long gap is not "before".
        if len(before) < _LEAST_BEFORE:
            continue
        usual, together, *each = _levels(stock, before, lately, *lately[:, None])
        ratios, ratio = np.median(np.array(each) / usual, axis=1), interval(together / usual)
        if ratios.max() <= 1 / SHARP and ratio["q95"] < 1:
            return _change(stock, Trend.FALLEN, lately, before)
        if ratios.min() >= SHARP and ratio["q05"] > 1:
            return _change(stock, Trend.RISEN, lately, before)
    return None


def _record(conservation: pd.DataFrame, recent_years: int) -> Record | None:
    if conservation.empty:
        return None
    fitted, alone = (
        conservation[conservation["method"] == method].set_index("year")
        for method in (LIFE_CYCLE, ONE_YEAR)
    )
    recent = fitted[fitted.index > fitted.index[-1] - recent_years]
    return Record(
        recent=tuple(
            YearStatus(
                year=year,
                status=status_of(row["probability_limit_met"]),
                chance=row["probability_limit_met"],
                attainment=row["attainment"],
                one_year_chance=alone["probability_limit_met"].get(year),
            )
            for year, row in recent.iterrows()
        ),
        years=Counter(map(status_of, fitted["probability_limit_met"])),
        mean_chance=fitted["recent_probability"].iloc[-1],
        grade=fitted["grade"].iloc[-1],
    )


def stock_state(
    stock: YearlyStock, conservation: pd.DataFrame, last_count: float | None, recent_years: int
) -> StockState:
    return StockState(
        years=stock.years.tolist(),
        last_returns=Estimate.of(stock.returns[-1]),
        last_count=last_count,
        last_eggs=np.median(stock.eggs[-1]),
        sharp_change=_sharp_change(stock),
        long_term_change=_long_term_change(stock, recent_years),
        record=_record(conservation, recent_years),
    )
