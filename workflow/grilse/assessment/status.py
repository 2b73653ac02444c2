"""Returns, smolts, survival and eggs through time, and the recent years against the long term."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from grilse.assessment.limit import Limit
from grilse.projection.current_state import CurrentState, typical
from grilse.reading.problems import spans
from grilse.tables.files import Tables
from grilse.tables.intervals import interval

# The recent level counts as changed if it is on one side of the long-term level with at least 95%
# probability, and the median of their ratio is below this or above its inverse.
MATERIAL = 0.8
_OF_SMOLTS = ("smolts", "returned_smolts", "survival")


def _yearly(state: CurrentState) -> dict[str, tuple[np.ndarray, np.ndarray, pd.Series]]:
    """Each quantity's years, its draws by year, and its counts."""
    known, calendar, table = state.fitted.draws.known, state.calendar, state.series.table
    mortality = state.fitted.draws.settings.rates.release_mortality
    table = table.assign(
        run=state.series.counted_runs(mortality), left=state.series.column("spawners")
    )
    counts, spawners = (
        table.pivot(index="year", columns="stage", values=name) for name in ("run", "left")
    )
    years, nothing = state.status_years, pd.Series(dtype=float)
    runs = {
        stage: np.array([known.runs[stage, year].returns.sum(axis=0) for year in years])
        for stage in calendar.adults
    }
    quantities = {
        "returns": (
            years,
            np.sum(list(runs.values()), axis=0),
            counts[list(runs)].sum(axis=1, skipna=False),
        ),
        **{stage: (years, fish, counts[stage]) for stage, fish in runs.items()},
        "spawners": (
            years,
            np.array([known.spawners(year).total for year in years]),
            spawners[list(runs)].sum(axis=1, skipna=False),
        ),
        "eggs": (years, np.array([known.spawners(year).eggs() for year in years]), nothing),
    }
    if len(counted := state.counted("smolt")):
        years, smolts = np.arange(counted[0], counted[-1] + 1), state.fitted.yearly["smolts"]
        quantities["smolts"] = (years, smolts[years - calendar.first], counts["smolt"])
        years = state.returned[state.returned <= counted[-1]]
        years = state.returned if state.separable else years
        quantities["survival"] = (years, state.yearly_survival[years - calendar.first], nothing)
        # The smolts behind the returns, without those still at sea
        quantities["returned_smolts"] = (years, smolts[years - calendar.first], counts["smolt"])
    return quantities


def change(ratio: Mapping[str, Any]) -> str:
    if ratio["q95"] < 1 and ratio["median"] < MATERIAL:
        return "lower"
    if ratio["q05"] > 1 and ratio["median"] > 1 / MATERIAL:
        return "higher"
    is_narrow = ratio["q05"] > MATERIAL**2 and ratio["q95"] < 1 / MATERIAL**2
    return "similar" if is_narrow and MATERIAL <= ratio["median"] <= 1 / MATERIAL else "unsure"


def _summary(
    state: CurrentState, name: str, years: np.ndarray, draws: np.ndarray, counts: pd.Series
) -> dict:
    """Estimates are compared with estimates, and counts with counts."""
    if name in _OF_SMOLTS:
        recent, usable = state.recent(years), state.without_suspect(years)
    else:
        usable = years[state.has_data(years)]
        recent = state.recent(usable)
    late = np.intersect1d(recent, usable) if np.isin(recent, usable).any() else recent
    level, usual = typical(draws[late - years[0]]), typical(draws[usable - years[0]])
    ratio, medians = interval(level / usual), np.median(draws, axis=1)
    counted = counts.reindex(usable).dropna()
    count = counts.get(years[-1], np.nan)
    earlier = (
        medians[usable[usable < years[-1]] - years[0]]
        if np.isnan(count)
        else counts.reindex(years[:-1]).dropna().to_numpy()
    )
    latest = medians[-1] if np.isnan(count) else count
    return {
        "first_year": years[0],
        "first_recent_year": recent[0],
        "last_recent_year": recent[-1],
        "last_year": years[-1],
        "long_term": np.median(usual),
        "recent": np.median(level),
        "ratio": ratio["median"],
        "ratio_q05": ratio["q05"],
        "ratio_q95": ratio["q95"],
        "change": change(ratio),
        "latest": latest,
        "latest_is_count": not np.isnan(count),
        "latest_is_lowest": bool(
            years[-1] == recent[-1] and len(earlier) >= len(years) / 2 and latest < earlier.min()
        ),
        "usual_count": typical(np.maximum(counted.to_numpy(), 0.5)) if len(counted) else np.nan,
        "years_left_out": spans(np.setdiff1d(years, usable)) or None,
    }


def status_tables(state: CurrentState, limit: Limit | None) -> Tables:
    yearly = _yearly(state)
    status = pd.concat(
        pd.DataFrame({"quantity": name, "year": years, **interval(draws.T)}).assign(
            observed=counts.reindex(years).to_numpy(),
            probability_limit_met=(limit.attainment(draws) >= 1).mean(axis=1)
            if limit and name == "eggs"
            else np.nan,
            has_data=state.has_data(years) | (name in _OF_SMOLTS),
        )
        for name, (years, draws, counts) in yearly.items()
        if name != "returned_smolts"
    )
    summary = ({"quantity": name} | _summary(state, name, *parts) for name, parts in yearly.items())
    return {"status": status, "status_summary": pd.DataFrame(summary)}


def cause(state: CurrentState, summary: pd.DataFrame) -> str | None:
    """What changed the returns: `survival`, `smolts`, `both` or `neither`.

    A cause moved the same way as the returns with at least 95% probability, and by at least a
    quarter as much.
    """
    rows = summary.set_index("quantity")
    if not state.separable or rows.loc["returns", "change"] not in ("lower", "higher"):
        return None
    shares = np.log(rows[["ratio", "ratio_q05", "ratio_q95"]]) / np.log(rows["ratio"]["returns"])
    sea, river = ((shares > 0).all(axis=1) & (shares["ratio"] > 0.25))[
        ["survival", "returned_smolts"]
    ]
    return "both" if sea and river else "survival" if sea else "smolts" if river else "neither"
