"""The threshold fit run on from its current state, as fishing and the sea change."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from grilse.arrays import Numbers
from grilse.biology import SEXES
from grilse.config.stages import Environment
from grilse.growth.norm_tables import measured_years
from grilse.lifecycle.forward import Conditions
from grilse.projection.current_state import CurrentState, typical
from grilse.projection.horizons import SHORT
from grilse.projection.managers import FixedRates

# A stock that shrank without end would go on favouring its older spawners, even with no fish left.
LEAST_STOCK = 0.1
# In the pedigree of the River Teno, a 2SW male had about three times a 1SW male's offspring.
PEDIGREE_MALE_SUCCESS = 3.0


@dataclass(frozen=True)
class Projection:
    """Every pattern of fishing meets the same process error, so their differences are not noise."""

    state: CurrentState
    years: int
    seed: int
    environment: Environment = Environment()  # noqa: RUF009
    eggs_1sw_multiple: float = 1.0

    @cached_property
    def growth_sd(self) -> float:
        """The unit of a change in growth. With a reaction norm, it is a size in mm."""
        fitted = self.state.fitted
        if not fitted.river.variant.uses_sizes:
            return 1.0
        sizes = fitted.yearly["growth"][measured_years(fitted) - fitted.river.calendar.first]
        return float(np.median(sizes.std(axis=0, ddof=1)))

    def _changed(self, now: Conditions, built_up: float) -> Conditions:
        change, eggs = self.environment, now.eggs_per_female
        return replace(
            now,
            growth=now.growth + built_up * change.growth * self.growth_sd,
            survival_effect=now.survival_effect + built_up * np.log(change.survival),
            later_survival=change.later_survival**built_up,
            eggs_per_female={**eggs, "1SW": eggs["1SW"] * self.eggs_1sw_multiple},
        )

    @cached_property
    def _future(self) -> list[Conditions]:
        future = self.state.future(self.years, np.random.default_rng(self.seed))
        fitted = self.state.fitted
        floor, first = LEAST_STOCK * typical(fitted.yearly["parr"]), self.state.next_year - 1
        return [
            replace(
                self._changed(now, min(time / SHORT, 1)),
                fewest_parr=floor if first + time > fitted.river.calendar.last else 0.0,
            )
            for time, now in enumerate(future)
        ]

    def _run(self, future: list[Conditions], young: float, older: float) -> dict[str, np.ndarray]:
        years = []
        for outcome in self.state.project(future, FixedRates.of(young, older)):
            by_sex = zip(SEXES, expit(outcome.logit_maturation), strict=True)
            year = {"maturation": expit(outcome.logit_joint_maturation)}
            year |= {f"maturation_{sex}": share for sex, share in by_sex}
            if outcome.genes and outcome.genes.late is not None:
                year["late_allele"] = outcome.genes.late
            years.append(year)
        return {name: np.array([year[name] for year in years]) for name in years[0]}

    @cached_property
    def without_evolution(self) -> dict[str, np.ndarray]:
        return self._run(self.state.without_evolution(self._future), 0, 0)

    @cached_property
    def unfished(self) -> dict[str, np.ndarray]:
        return self._run(self._future, 0, 0)

    def evolving(self, young: float, older: float) -> dict[str, np.ndarray]:
        """Each quantity by year and draw. The first year's smolts are those now at sea."""
        paths = self._run(self._future, young, older) if young or older else self.unfished
        inherited = paths["maturation"] - self.without_evolution["maturation"]
        return paths | {"inherited_change": inherited}

    def fished(self, young: float, older: float) -> dict[str, np.ndarray]:
        """The same, with the difference from no fishing."""
        paths = self.evolving(young, older)
        return paths | {"fishing_effect": paths["maturation"] - self.unfished["maturation"]}


def with_h2(state: CurrentState, h2: Numbers) -> CurrentState:
    """The same river, had its heritability been this. Past responses are proportional to it."""
    fitted = state.fitted
    p, yearly = fitted.river.parameters, fitted.yearly
    values = {
        name: yearly[name] * h2 / p["h2"] for name in ("breeding_value", "egg_breeding_value")
    }
    rest = yearly["maturation_deviation"] + yearly["breeding_value"] - values["breeding_value"]
    river = replace(fitted.river, parameters={**p, "h2": h2 + 0 * p["h2"]})
    yearly = yearly | values | {"maturation_deviation": rest}
    return replace(state, fitted=replace(fitted, river=river, yearly=yearly))


def as_reported(state: CurrentState, supposed_h2: float | None) -> CurrentState:
    """A heritability that only repeats its prior gives way to one that is openly supposed."""
    return with_h2(state, supposed_h2) if supposed_h2 else state


def with_other_male_success(state: CurrentState) -> CurrentState:
    """From now on, older males do as in the pedigree or, if they already do, as 1SW males."""
    river = state.fitted.river
    ratio = PEDIGREE_MALE_SUCCESS if river.male_fecundity_ratio < 2 else 1.0
    river = replace(river, male_fecundity_ratio=ratio)
    return replace(state, fitted=replace(state.fitted, river=river))
