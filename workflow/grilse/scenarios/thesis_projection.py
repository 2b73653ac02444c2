"""Each posterior draw's river, run on from its own final state under the thesis's scenarios."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import tee

import numpy as np

from grilse.arrays import Numbers
from grilse.biology import YEARS_SINCE_SMOLT
from grilse.lifecycle.forward import Conditions, Run
from grilse.projection.driver import project
from grilse.projection.fitted_river import FittedRiver
from grilse.projection.managers import FixedRates
from grilse.projection.process_error import random_year


@dataclass(frozen=True)
class Year:
    """One projected smolt year. Each array is by scenario and draw."""

    number: int  # 1 is the year after the fit
    logit_maturation: np.ndarray
    returns: dict[str, np.ndarray]
    collapsed: np.ndarray  # Whether any year so far had less than one 1SW female's eggs


@dataclass(frozen=True)
class _Scenario:
    """The fit has the runs of its last smolt year, with their catches, so they keep their rates."""

    rates: FixedRates
    last_fitted: int  # Smolt year

    def exploitation(self, year: int, runs: Mapping[str, Run]) -> Mapping[str, Numbers]:
        fitted = {
            stage: run.exploitation
            for stage, run in runs.items()
            if year - YEARS_SINCE_SMOLT.get(stage, 1) <= self.last_fitted
        }
        return {**self.rates.exploitation(year, runs), **fitted}


def _future(fitted: FittedRiver, years: int, rng: np.random.Generator) -> Iterator[Conditions]:
    """The parent years are weighted by the river's usual mix of smolt ages.

    Each year's own mix would favour the parents of strong years, whose commoner sea age is
    over-represented. On the logit scale, that age would then spread with nothing selecting for it.
    """
    now = fitted.past(fitted.years - 1)
    for _ in range(years):
        now = random_year(fitted, now, rng)
        yield replace(now, parent_mix=fitted.river.usual_ages[:, None])


def scenario_years(
    fitted: FittedRiver, rates: np.ndarray, wanted: list[int], seed: int
) -> Iterator[Year]:
    """The `wanted` years under each row of `rates`: the exploitation of 1SW and of all older fish.

    Every scenario meets the same process error. They advance together, so little of it is stored.
    """
    river, stock, kept = fitted.river, fitted.stock(fitted.years), set(wanted)
    futures = tee(_future(fitted, max(wanted), np.random.default_rng(seed)), len(rates))
    projections = [
        project(river, stock, future, _Scenario(FixedRates.of(young, older), river.calendar.last))
        for future, (young, older) in zip(futures, rates, strict=True)
    ]
    fewest_eggs: Numbers = np.inf
    for number, outcomes in enumerate(zip(*projections, strict=True), start=1):
        fewest_eggs = np.minimum(fewest_eggs, [outcome.eggs for outcome in outcomes])
        if number in kept:
            returns = {
                stage: np.array([outcome.runs[stage].returns.sum(axis=0) for outcome in outcomes])
                for stage in river.calendar.adults
            }
            maturation = np.array([outcome.logit_joint_maturation for outcome in outcomes])
            yield Year(number, maturation, returns, fewest_eggs < fitted.recent_fecundity["1SW"])
