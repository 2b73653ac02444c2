"""The maximum sustainable yield (MSY) of each posterior draw, on its median recruitment curve."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize.elementwise import find_minimum
from scipy.special import logit

from grilse.arrays import Array
from grilse.assessment.current_state import PERIODS, CurrentState, Period
from grilse.biology import REPEAT
from grilse.lifecycle import transitions
from grilse.tables.files import Tables
from grilse.tables.intervals import interval, intervals

_EDGE = 1e-9


@dataclass(frozen=True)
class Lifetime:
    """A recruitment curve, and what one recruit comes to if it is never fished."""

    egg_survival: Array
    capacity: Array
    adults: Array  # First returns
    eggs: Array  # Laid at those returns
    repeat_survival: Array = 0.0
    repeat_eggs: Array = 0.0  # Those that they would lay if all came back once more

    def per_recruit(self, exploitation: Array) -> tuple[Array, Array]:
        """Returns and eggs, over all spawnings, with one exploitation rate for every fish."""
        escaping = 1 - exploitation
        again = self.repeat_survival * escaping
        repeats = again / (1 - again)
        return self.adults * (1 + repeats), escaping * (self.eggs + repeats * self.repeat_eggs)

    @property
    def replacement(self) -> Array:
        """The eggs that an egg gives in an empty, unfished river: A. At 1 or less it dies out."""
        return self.egg_survival * self.per_recruit(0)[1]

    def equilibrium(self, exploitation: Array) -> dict[str, Array]:
        """Negative where the stock would die out, which keeps the catch smooth for the search."""
        returns, eggs = self.per_recruit(exploitation)
        recruits = self.capacity * (1 - 1 / (self.egg_survival * eggs))
        catch = recruits * returns * exploitation
        return {"eggs": recruits * eggs, "smolts": recruits, "catch": catch}

    def msy(self) -> dict[str, np.ndarray]:
        """A stock that does not replace itself has no surplus, and gets zero throughout."""
        best = find_minimum(
            lambda rate, *parts: -Lifetime(*parts).equilibrium(rate)["catch"],
            (0, _EDGE, 1 - _EDGE),
            args=tuple(vars(self).values()),
        )
        rate = np.where(best.success, best.x, 0)
        found = self.equilibrium(rate) | {"exploitation": rate}
        return {f"{name}_msy": np.where(rate > 0, values, 0) for name, values in found.items()}


def lifetime(state: CurrentState, period: Period) -> Lifetime:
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
    scale, ages = np.exp(state.recruitment(period)), state.calendar.sea_ages
    return Lifetime(
        p["egg_survival"] * scale,
        p["capacity"] * scale,
        returns.sum(axis=(0, 1)),
        transitions.egg_deposition(returns, np.stack([eggs[age] for age in ages])),
        yearly.get("repeat_survival", np.zeros(1)).mean(axis=0),
        returns[0].sum(axis=0) * eggs.get(REPEAT, 0),
    )


def reference_points(state: CurrentState) -> pd.DataFrame:
    rows = []
    for period in PERIODS:
        life, survival = lifetime(state, period), state.survival(period)
        draws = life.msy() | {
            "replacement_survival": survival / life.replacement,
            "survival": survival,
            "replacement_ratio": life.replacement,
        }
        # These would be on an assumed scale, or would take the river's part for the sea's.
        if not (state.series.counts_smolts if period == "long_term" else state.separable):
            unknown = ("replacement_survival", "survival", "smolts_msy")
            draws |= dict.fromkeys(unknown, survival * np.nan)
        table = intervals(draws, "quantity")
        table.insert(0, "survival", period)
        rows.append(table.assign(probability_not_replacing=np.mean(life.replacement <= 1)))
    return pd.concat(rows)


def estimated_limit(state: CurrentState) -> float | None:
    """The median eggs at MSY under long-term survival, over the draws that have a surplus.

    The others' zero would lower the limit just as the stock gets worse. If they are most of the
    draws, there is no limit.
    """
    eggs = lifetime(state, "long_term").msy()["eggs_msy"]
    return float(f"{np.median(eggs[eggs > 0]):.3g}") if np.mean(eggs > 0) > 0.5 else None


def stock_recruit_tables(state: CurrentState) -> Tables:
    """Recruits are smolts or, where those were not counted, the adults that they became."""
    draws, life = state.fitted.draws, lifetime(state, "long_term")
    counts_smolts, at = state.series.counts_smolts, state.cohorts
    scale = 1 if counts_smolts else life.adults
    at = at[state.calendar.egg_years[at] >= state.counted("1SW")[0]]
    eggs = draws["eggs"][at]
    points = pd.DataFrame(
        {"egg_year": state.calendar.egg_years[at], **interval((draws["parr"][at] * scale).T)}
        | {f"eggs_{name}": values for name, values in interval(eggs.T).items()}
    )
    grid = np.linspace(0, 1.1 * np.quantile(eggs, 0.95, axis=1).max(initial=1), 60)[:, None]
    lines = {"curve": transitions.beverton_holt(grid, life.egg_survival, life.capacity)}
    for period in PERIODS:
        eggs_per_recruit = lifetime(state, period).per_recruit(0)[1]
        lines[period] = grid / (eggs_per_recruit * np.exp(state.recruitment(period)))
    return {
        "stock_recruit": points.assign(recruits="smolts" if counts_smolts else "adults"),
        "stock_recruit_lines": pd.concat(
            pd.DataFrame({"line": name, "eggs": grid[:, 0], **interval((recruits * scale).T)})
            for name, recruits in lines.items()
        ),
    }
