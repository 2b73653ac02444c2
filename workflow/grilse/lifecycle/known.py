"""Runs that are known, from a fit or as a simulation's start, and the stock that they make."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from grilse.biology import REPEAT, YEARS_SINCE_SMOLT, egg_year
from grilse.lifecycle import threshold, transitions
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.forward import Run, Spawning, Stock
from grilse.lifecycle.parents import Spawners, before_selection


@dataclass(frozen=True)
class KnownRuns:
    calendar: Calendar
    sea_survival: np.ndarray
    male_fecundity_ratio: float
    runs: Mapping[tuple[str, int], Run]  # By stage and year
    repeat: Mapping[int, np.ndarray]  # Each year's repeat spawners, by sex and class

    def spawners(self, year: int) -> Spawners:
        first_time = Run.spawners([self.runs[age, year] for age in self.calendar.sea_ages])
        if REPEAT not in self.calendar.adults:
            return Spawners(*first_time)
        run = self.runs[REPEAT, year]
        escaped = transitions.escaping(self.repeat[year], run.exploitation)
        return Spawners(*first_time, escaped, run.eggs_per_female)

    def spawning(self, year: int) -> Spawning:
        ages, spawners = self.calendar.sea_ages, self.spawners(year)
        siblings = [self.runs[age, year - 1 + YEARS_SINCE_SMOLT[age]].returns for age in ages]
        earlier = self.spawners(max(year - 1, self.calendar.egg_years[0])).first_time
        return Spawning(
            spawners.eggs(),
            before_selection(np.stack(siblings, axis=1), self.sea_survival),
            spawners.after_selection(self.male_fecundity_ratio),
            threshold.parent_weights(self.calendar, spawners, earlier, self.male_fecundity_ratio),
            spawners.total,
        )

    def stock(self, year: int, cohorts: Mapping[int, np.ndarray]) -> Stock:
        """The state on the eve of a smolt year."""
        calendar = self.calendar
        oldest = max(egg_year(year, calendar.smolt_ages[-1]), int(calendar.egg_years[0]))
        at_sea = {
            (age, home): self.runs[age, home]
            for age in calendar.sea_ages
            for home in range(year + 1, year + YEARS_SINCE_SMOLT[age])
        }
        spawnings = {laid: self.spawning(laid) for laid in range(oldest, year + 1)}
        return Stock(year, spawnings, cohorts, at_sea, self.spawners(year))
