"""Each year's eggs against the conservation limit, by the life cycle and by the one-year method."""

import numpy as np
import pandas as pd

from grilse.assessment.limit import Limit
from grilse.assessment.one_year import YearlyStock
from grilse.assessment.stock_advice import Disagreement
from grilse.config.stages import Advice, Grades
from grilse.prepare.catch_record import CatchRecord
from grilse.projection.current_state import CurrentState

LIFE_CYCLE, ONE_YEAR = "life_cycle", "one_year"
COLUMNS = [
    *("method", "year", "probability_limit_met", "attainment", "surplus", "overexploitation"),
    *("recent_probability", "grade"),
]
_APART = 0.2  # Two chances on either side of a half disagree only if they differ by this much.


def fitted_stock(state: CurrentState) -> YearlyStock:
    """The life cycle's estimates, in the years that have data."""
    known, years = state.fitted.draws.known, state.status_years[state.has_data(state.status_years)]
    runs = [[known.runs[stage, year] for stage in state.calendar.adults] for year in years]
    return YearlyStock(
        years,
        returns=np.array([sum(run.returns.sum(axis=0) for run in of_year) for of_year in runs]),
        spawners=np.array([known.spawners(year).total for year in years]),
        eggs=np.array([known.spawners(year).eggs() for year in years]),
        unfished_eggs=np.array(
            [sum(run.returns[0] * run.eggs_per_female for run in of_year) for of_year in runs]
        ),
    )


def grade_of(chance: float, grades: Grades) -> str:
    chance = round(chance, 9)  # A mean of chances that is just at a grade's limit has that grade.
    return "good" if chance >= grades.good else "moderate" if chance >= grades.moderate else "poor"


def against_limit(stock: YearlyStock, uncertain: Limit, settings: Advice) -> pd.DataFrame:
    """Each measure is a mean over the draws. The surplus is in eggs."""
    eggs, unfished = stock.eggs * uncertain.fecundity, stock.unfished_eggs * uncertain.fecundity
    limit = uncertain.draws
    shortfall_from_fishing = np.maximum(np.minimum(unfished, limit) - eggs, 0)
    table = pd.DataFrame(
        {
            "year": stock.years,
            "probability_limit_met": (eggs >= limit).mean(axis=1),
            "attainment": (eggs / limit).mean(axis=1),
            "surplus": np.maximum(unfished - limit, 0).mean(axis=1),
            "overexploitation": (shortfall_from_fishing / limit).mean(axis=1),
        }
    )
    years, chances = table["year"], table["probability_limit_met"]
    recent = [chances[years.between(y - settings.recent_years + 1, y)].mean() for y in years]
    return table.assign(
        recent_probability=recent, grade=[grade_of(chance, settings.grades) for chance in recent]
    )


def conservation_table(
    stocks: dict[str, YearlyStock], limit: Limit | None, settings: Advice
) -> pd.DataFrame:
    if limit is None:
        return pd.DataFrame(columns=COLUMNS)
    tables = (
        against_limit(stock, limit, settings).assign(method=method)
        for method, stock in stocks.items()
        if len(stock.years)
    )
    return pd.concat(tables)[COLUMNS]


def _reason(state: CurrentState, stocks: dict[str, YearlyStock], year: int) -> str:
    """The largest part of the gap between the two methods' log eggs."""

    def gap(quantity: str) -> float:
        fitted, alone = (
            np.median(getattr(stock, quantity)[stock.years == year])
            for stock in (stocks[LIFE_CYCLE], stocks[ONE_YEAR])
        )
        return float(np.log(max(fitted, 0.5) / max(alone, 0.5)))

    series, draws = state.series, state.fitted.draws
    if (gap("eggs") - gap("spawners")) / (gap("eggs") or 1) > 0.5:
        return "eggs_per_spawner"
    rows = np.flatnonzero(series.is_adult & (series.column("year") == year))
    if series.is_counted[rows].mean() > 0.5:
        return "count"
    # The run differs by the fit's usual rate against the experts', and by that year's season.
    usual = np.median(draws["usual_share_caught"][:, year - state.calendar.egg_years[0]], axis=-1)
    expected = CatchRecord.of(series, draws.settings.priors.share_caught).expected[rows]
    by_rate = np.average(np.log(expected / usual), weights=series.fish_caught[rows] + 0.5)
    return "catch_rate" if by_rate / (gap("returns") or 1) > 0.5 else "season"


def disagreements(
    state: CurrentState, stocks: dict[str, YearlyStock], conservation: pd.DataFrame
) -> list[Disagreement]:
    chances = conservation.pivot(index="year", columns="method", values="probability_limit_met")
    if ONE_YEAR not in chances:
        return []
    chances = chances.dropna(subset=LIFE_CYCLE).tail(state.recent_years).dropna()
    low, high = chances.min(axis="columns"), chances.max(axis="columns")
    met_by = chances.idxmax(axis="columns")[(low <= 0.5) & (high > 0.5) & (high - low >= _APART)]
    return [
        Disagreement.model_validate(
            {"year": year, "met_by": method, "reason": _reason(state, stocks, year)}
        )
        for year, method in met_by.items()
    ]
