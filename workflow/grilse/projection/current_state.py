"""A fitted river as it stands after its last count, and the years that follow."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import expit, logit

from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.forward import Conditions, Outcome, Stock
from grilse.prepare.series import Series
from grilse.projection.driver import Manager, project
from grilse.projection.fitted_river import FittedRiver
from grilse.projection.managers import FixedRates
from grilse.projection.process_error import random_year

type Period = Literal["long_term", "recent"]
PERIODS: tuple[Period, ...] = ("long_term", "recent")
LAST_SEEN_YEARS = 3  # One year alone is too noisy to stand for a level.
MOST_SURVIVAL = 0.5  # Of smolts through their first summer. More suggests that some were missed.


def typical(yearly: np.ndarray) -> np.ndarray:
    """The geometric mean over the first axis, which suits what varies by factors."""
    return np.exp(np.log(yearly).mean(axis=0))


def last_years(years: np.ndarray, most: int) -> np.ndarray:
    """They are never more than half of the years."""
    return years[-max(min(most, len(years) // 2), 1) :]


@dataclass(frozen=True)
class CurrentState:
    fitted: FittedRiver
    recent_years: int

    def of_draws(self, chosen: np.ndarray) -> "CurrentState":
        """It must have been made from an array of the fit's draws."""
        draws = self.fitted.draws
        return replace(self, fitted=FittedRiver.of(draws.fit, np.asarray(draws.chosen)[chosen]))

    @property
    def series(self) -> Series:
        return self.fitted.draws.series

    @property
    def calendar(self) -> Calendar:
        return self.series.calendar

    def counted(self, stage: str) -> np.ndarray:
        """The years in which a stage's run was counted, or its catch tells of it."""
        return self.series.of(stage, "year")[self.series.is_observed[self.calendar.rows(stage)]]

    @cached_property
    def observed_years(self) -> np.ndarray:
        """Those in which that is so of any adults."""
        return np.unique(np.concatenate([self.counted(stage) for stage in self.calendar.adults]))

    @cached_property
    def next_year(self) -> int:
        """The year after the last count of adults, or the last year of a closure."""
        table = self.series.table
        closed = table.loc[table["catch"].notna() & (self.series.column("closed") == 1), "year"]
        # A fit that is not of `all_years` has its last 2SW run in a year without a 1SW run.
        return 1 + min(int(max([self.observed_years[-1], *closed])), self.calendar.last + 1)

    @property
    def status_years(self) -> np.ndarray:
        """Those whose runs the assessment reports."""
        return np.arange(self.counted("1SW")[0], self.next_year)

    def has_data(self, years: np.ndarray) -> np.ndarray:
        """A year without a catch or a count of adults says nothing of the stock."""
        return np.isin(years, self.observed_years)

    def recent(self, years: np.ndarray) -> np.ndarray:
        return last_years(years, self.recent_years)

    @cached_property
    def returned(self) -> np.ndarray:
        """The smolt years from the first that was counted to the last whose 1SW fish have been."""
        grilse = self.counted("1SW") - 1
        first = max(self.calendar.first, grilse[0], *self.counted("smolt")[:1])
        return np.arange(first, grilse[-1] + 1)

    @cached_property
    def separable(self) -> bool:
        """Whether enough recent smolt runs were counted to tell the sea from the river."""
        return bool(np.isin(self.recent(self.returned), self.counted("smolt")).mean() > 0.5)

    @cached_property
    def yearly_survival(self) -> np.ndarray:
        """By smolt year and draw. Without smolt counts, it is the assumed value."""
        mean, yearly = self.fitted.river.parameters["survival_mean"], self.fitted.yearly
        return expit(mean + yearly["survival_effect"] + yearly["survival_deviation"])

    @cached_property
    def suspect(self) -> np.ndarray:
        """The smolt years that seem to have missed smolts. They set no usual level."""
        high = (
            np.median(self.yearly_survival[self.returned - self.calendar.first], axis=-1)
            > MOST_SURVIVAL
        )
        return self.returned[high & self.series.counts_smolts]

    def without_suspect(self, years: np.ndarray) -> np.ndarray:
        """If most of them are suspect, all are kept."""
        kept = years[~np.isin(years, self.suspect)]
        return kept if 2 * len(kept) >= len(years) else years

    def _expected(self, process: str, seen: int, ahead: int = 1) -> np.ndarray:
        """The deviation to expect after the year `seen`: its level, and what carries over."""
        yearly, p = self.fitted.yearly, self.fitted.river.parameters
        level, carried = yearly[f"{process}_level"][seen], p.get(f"{process}_persistence", 0)
        return level + carried**ahead * (yearly[f"{process}_deviation"][seen] - level)

    @property
    def last_seen(self) -> np.ndarray:
        """The last smolt years that have come back."""
        return self.without_suspect(self.returned)[-LAST_SEEN_YEARS:]

    def survival(self, period: Period) -> np.ndarray:
        """Its geometric mean over all years, or over those last seen, with no recovery expected."""
        years = self.without_suspect(self.returned) if period == "long_term" else self.last_seen
        return typical(self.yearly_survival[years - self.calendar.first])

    @cached_property
    def cohorts(self) -> np.ndarray:
        """The places of the egg years that gave most of each returned year's smolts."""
        places = self.calendar.cohorts[self.series.usual_ages.argmax()]
        return np.unique(places[self.returned - self.calendar.first].clip(0))

    def recruitment(self, period: Period) -> np.ndarray:
        """What the period adds to log recruitment. Without smolt counts, the sea is in it too."""
        standing = self._expected("recruitment", self.cohorts[-1])
        if period == "long_term":
            return np.zeros_like(standing)
        return (
            self.fitted.yearly["recruitment_level"][self.cohorts[-1]]
            if self.separable
            else standing
        )

    @cached_property
    def recent_fishing(self) -> FixedRates:
        runs = self.fitted.draws.known.runs
        years = self.recent(np.arange(self.calendar.egg_years[0], self.next_year))
        return FixedRates(
            {
                stage: np.mean([runs[stage, year].exploitation for year in years], axis=0)
                for stage in self.calendar.adults
            }
        )

    def future(
        self,
        years: int,
        rng: np.random.Generator,
        levels_shift: bool = False,
        stays: Period | None = None,
    ) -> list[Conditions]:
        """What each smolt year meets, from the one whose 1SW fish return next year.

        Survival and recruitment start from where they stand, and fade towards their lasting
        levels. If they are to stay at the level of some period, `stays` names it.
        """
        fitted, first = self.fitted, self.calendar.first
        p, start = fitted.river.parameters, self.next_year - 1 - first
        now, future = fitted.past(start - 1), []
        # Each process: where it stands over the fitted mean, and the last year that was seen.
        standing = {
            "survival": (
                logit(self.survival(stays or "recent")) - p["survival_mean"],
                self.returned[-1] - first,
            ),
            "recruitment": (self.recruitment(stays or "recent"), self.cohorts[-1]),
        }
        for time in range(start, start + years):
            if time < fitted.years:
                now = fitted.past(time)
            else:
                now = random_year(fitted, now, rng, levels_shift)
            held = {}
            for name, (deviation, seen) in standing.items():
                if stays and (name == "survival" or time >= self._uncounted):
                    expected = self._expected(name, seen, time - seen)
                    held[f"{name}_deviation"] = (
                        getattr(now, f"{name}_deviation") - expected + deviation
                    )
            future.append(replace(now, **held))
        return future

    def without_evolution(self, future: list[Conditions]) -> list[Conditions]:
        """Every smolt year has the breeding value and allele frequency of the first of them."""
        if not self.fitted.river.variant.threshold:
            return future
        start = min(self.next_year - 1 - self.calendar.first, self.fitted.years - 1)
        return [replace(now, held=self.fitted.genes(start)) for now in future]

    @cached_property
    def _uncounted(self) -> int:
        """The place of the first smolt year after the counted ones."""
        return int(self.counted("smolt").max(initial=0)) + 1 - self.calendar.first

    def project(self, future: list[Conditions], manager: Manager) -> Iterator[Outcome]:
        """An outcome for each calendar year from the next, whose runs are its `home`."""
        return project(self.fitted.river, self._stock, future, manager)

    @cached_property
    def _stock(self) -> Stock:
        return self.fitted.stock(self.next_year - 1 - self.calendar.first)
