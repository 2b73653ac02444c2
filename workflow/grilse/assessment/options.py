"""What each share of the next years' returns would give, and its chance of meeting the limit."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from grilse.arrays import Numbers
from grilse.assessment.advised_catch import Rules
from grilse.assessment.fishery import Fishery
from grilse.assessment.limit import Limit
from grilse.biology import REPEAT, egg_year
from grilse.lifecycle.forward import Conditions, Outcome, Run
from grilse.lifecycle.transitions import egg_deposition
from grilse.projection.current_state import CurrentState
from grilse.projection.driver import Manager
from grilse.projection.managers import NO_FISHING, RatesFromRuns
from grilse.tables.intervals import interval, median

RATES = np.arange(100) / 100


def chance_of_meeting(eggs: np.ndarray, limit: Limit | None) -> float:
    return limit.chance(eggs) if limit else np.nan


def returns_by_stage(outcome: Outcome) -> dict[str, np.ndarray]:
    return {stage: run.returns.sum(axis=0) for stage, run in outcome.home.items()}


@dataclass(frozen=True)
class Options:
    """A rate is a share that is killed, and applies in every year up to the one in question.

    These are not advice, so they go beyond its ceiling on the rates.
    """

    state: CurrentState
    future: list[Conditions]
    rules: Rules
    of_1sw: bool = False  # Whether a rate is a share of the 1SW fish, and no other is killed

    def _killed(self, rate: float, runs: Mapping[str, Numbers]) -> Mapping[str, Numbers]:
        if self.of_1sw:
            return {stage: rate if stage == "1SW" else 0 for stage in runs}
        return Fishery(self.rules.relative, rate)(runs)

    @cached_property
    def _same_runs(self) -> list[Outcome] | None:
        """The years to come, if they end before any fish could return that fishing has changed."""
        calendar = self.state.calendar
        if REPEAT in calendar.adults or len(self.future) > 1 - egg_year(0, calendar.smolt_ages[0]):
            return None
        return list(self.state.project(self.future, NO_FISHING))

    def _years(self, manager: Manager) -> Iterator[tuple[dict[str, np.ndarray], np.ndarray]]:
        """Each one's returns by stage, and the eggs that the manager leaves."""
        for outcome in self._same_runs or self.state.project(self.future, manager):
            eggs = outcome.eggs
            if self._same_runs:
                rates = manager.exploitation(0, outcome.home)
                runs = [replace(run, exploitation=rates[s]) for s, run in outcome.home.items()]
                eggs = egg_deposition(*Run.spawners(runs))
            yield returns_by_stage(outcome), eggs

    def _rows(self, rate: float) -> Iterator[dict[str, float]]:
        killed: dict[str, Numbers] = {}

        def fishery(runs: Mapping[str, Numbers]) -> Mapping[str, Numbers]:
            killed.update(self._killed(rate, runs))
            return self.rules.deaths(killed)

        years = enumerate(self._years(RatesFromRuns(fishery)), self.state.next_year)
        for year, (fish, eggs) in years:
            yield {"year": year, "exploitation": rate} | self._row(killed, fish, eggs)

    def _row(
        self, killed: Mapping[str, Numbers], fish: Mapping[str, np.ndarray], eggs: np.ndarray
    ) -> dict[str, float]:
        catches = {stage: run * killed[stage] for stage, run in fish.items()}
        catch = interval(np.sum(list(catches.values()), axis=0))
        # Medians do not add up, so the whole is shared out by each stage's median.
        medians = {stage: median(caught) for stage, caught in catches.items()}
        scale = catch["median"] / max(sum(medians.values()), 1e-300)
        row = {
            "catch": catch["median"],
            "probability_limit_met": chance_of_meeting(eggs, self.rules.limit),
            "catch_q05": catch["q05"],
            "catch_q95": catch["q95"],
            **{f"catch_{stage.lower()}": caught * scale for stage, caught in medians.items()},
        }
        if (angling := self.rules.angling) and self.rules.releases:
            shares = angling.released(killed)
            released = median(np.sum([run * shares[stage] for stage, run in fish.items()], axis=0))
            row |= {"released": released, "release_deaths": released * angling.mortality}
        hardest = max(killed, key=self.rules.relative.__getitem__) if not self.of_1sw else "1SW"
        return row | {"highest_stage_rate": median(np.ravel(killed[hardest]))}

    def table(self) -> pd.DataFrame:
        rows = [row for rate in RATES for row in self._rows(rate)]
        return pd.DataFrame(rows).sort_values(["year", "exploitation"], ignore_index=True)
