"""The maximum sustainable yield (MSY) of each posterior draw, on its median recruitment curve."""

import numpy as np
import pandas as pd
from scipy.special import logit

from grilse.lifecycle import transitions
from grilse.projection.current_state import PERIODS, CurrentState, Period
from grilse.projection.per_recruit import Equilibrium, PerRecruit
from grilse.tables.files import Tables
from grilse.tables.intervals import interval, intervals


def equilibrium(state: CurrentState, period: Period) -> Equilibrium:
    """Sexes and sea ages are at their long-term means, and fecundity is recent."""
    fitted, years = state.fitted, state.returned - state.calendar.first
    p, yearly, eggs = fitted.river.parameters, fitted.yearly, fitted.recent_fecundity
    maturation, second = logit(fitted.draws["maturation"]), yearly.get("logit_second_maturation")
    returns = state.survival(period) * np.mean(
        [
            transitions.returning(
                transitions.by_sex(1, yearly["female_share"][time]),
                transitions.sea_age_shares(
                    maturation[:, time], None if second is None else second[time]
                ),
                fitted.river.sea_survival,
            )
            for time in years
        ],
        axis=0,
    )
    returns = np.stack(list(fitted.river.by_sea_age(returns).values()), axis=1)
    repeat_survival = yearly.get("repeat_survival", np.zeros(1)).mean(axis=0)
    scale, recruit = np.exp(state.recruitment(period)), PerRecruit(returns, eggs, repeat_survival)
    return Equilibrium(p["egg_survival"] * scale, p["capacity"] * scale, recruit)


def reference_points(state: CurrentState) -> pd.DataFrame:
    rows = []
    for period in PERIODS:
        stock, survival = equilibrium(state, period), state.survival(period)
        draws = stock.msy() | {
            "replacement_survival": survival / stock.replacement,
            "survival": survival,
            "replacement_ratio": stock.replacement,
        }
        # These would be on an assumed scale, or would take the river's part for the sea's.
        if not (state.series.counts_smolts if period == "long_term" else state.separable):
            unknown = ("replacement_survival", "survival", "smolts_msy")
            draws |= dict.fromkeys(unknown, survival * np.nan)
        table = intervals(draws, "quantity")
        table.insert(0, "survival", period)
        rows.append(table.assign(probability_not_replacing=np.mean(stock.replacement <= 1)))
    return pd.concat(rows)


def msy_rate(points: pd.DataFrame) -> float:
    """The median under long-term survival, from the table of `reference_points`."""
    return points.set_index(["survival", "quantity"])["median"]["long_term", "exploitation_msy"]


def estimated_limit(state: CurrentState) -> float | None:
    """The median eggs at MSY under long-term survival, over the draws that have a surplus.

    The others' zero would lower the limit just as the stock gets worse. If they are most of the
    draws, there is no limit.
    """
    eggs = equilibrium(state, "long_term").msy()["eggs_msy"]
    return float(f"{np.median(eggs[eggs > 0]):.3g}") if np.mean(eggs > 0) > 0.5 else None


def stock_recruit_tables(state: CurrentState) -> Tables:
    """Recruits are smolts or, where those were not counted, the adults that they became."""
    draws, stock = state.fitted.draws, equilibrium(state, "long_term")
    counts_smolts, at = state.series.counts_smolts, state.cohorts
    scale = 1 if counts_smolts else stock.recruit.first_returns.sum(axis=(0, 1))
    at = at[state.calendar.egg_years[at] >= state.counted("1SW")[0]]
    eggs = draws["eggs"][at]
    points = pd.DataFrame(
        {"egg_year": state.calendar.egg_years[at], **interval((draws["parr"][at] * scale).T)}
        | {f"eggs_{name}": values for name, values in interval(eggs.T).items()}
    )
    grid = np.linspace(0, 1.1 * np.quantile(eggs, 0.95, axis=1).max(initial=1), 60)[:, None]
    lines = {"curve": transitions.beverton_holt(grid, stock.egg_survival, stock.capacity)}
    for period in PERIODS:
        eggs_per_recruit = equilibrium(state, period).recruit.eggs(0)
        lines[period] = grid / (eggs_per_recruit * np.exp(state.recruitment(period)))
    return {
        "stock_recruit": points.assign(recruits="smolts" if counts_smolts else "adults"),
        "stock_recruit_lines": pd.concat(
            pd.DataFrame({"line": name, "eggs": grid[:, 0], **interval((recruits * scale).T)})
            for name, recruits in lines.items()
        ),
    }
