"""The most that may be killed from one year's runs, and which advice therefore applies."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from grilse.arrays import Numbers
from grilse.assessment.angling import Releases
from grilse.assessment.limit import Limit
from grilse.assessment.stock_advice import (
    Case,
    Constraint,
    Estimate,
    PoorRun,
    ReleaseOnly,
    YearAdvice,
)
from grilse.lifecycle.forward import Run

_LEAST_CATCH = 0.5  # A smaller one rounds to no fish.
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The stages keep their `relative` rates, so what one cannot give never falls on another."""

    relative: Mapping[str, float]
    limit: Limit | None
    probability: float
    highest_rate: float  # A harvest rule may lift every ceiling, with 1.
    msy_rate: float | None = None  # With an estimated limit
    is_dwindling: bool = False  # The same, if the stock probably cannot replace itself
    angling: Releases | None = None  # What anglers catch, if they ever have
    releases: bool = False  # Whether they put back what they may not kill
    killed_so_far: Mapping[str, float] = field(default_factory=dict)  # Within the season

    def of_draws(self, chosen: np.ndarray) -> "Rules":
        return replace(
            self,
            limit=self.limit and self.limit.of_draws(chosen),
            angling=self.angling and self.angling.of_draws(chosen),
        )

    @property
    def ceiling(self) -> tuple[int, Constraint]:
        """The highest rate for any stage, in whole percentages, and what sets it."""
        rate, constraint = self.highest_rate, Constraint.HIGHEST_RATE
        if rate >= 1:  # Fishing goes on after the hardest-fished stage is gone.
            fished = [relative for relative in self.relative.values() if relative]
            return math.ceil(100 * max(fished) / min(fished)), constraint
        if self.msy_rate is not None and self.msy_rate < rate:
            rate, constraint = self.msy_rate, Constraint.MSY_RATE
        return int(100 * rate + _ROUNDING), constraint

    def rates(self, percent: int | np.ndarray) -> dict[str, Any]:
        """Where the hardest-fished stage has this rate. Each is cut to the percentage printed."""
        most = max(self.relative.values())
        return {
            stage: np.minimum(np.floor(percent * relative / most + _ROUNDING) / 100, 1)
            for stage, relative in self.relative.items()
        }

    def deaths(self, killed: Mapping[str, Numbers]) -> Mapping[str, Numbers]:
        return self.angling.deaths(killed) if self.angling and self.releases else killed


class Forecast(Protocol):
    """What a manager knows of a year's runs. It may be one manager, or one for each draw."""

    def is_safe(self, rules: Rules, deaths: Mapping[str, Numbers]) -> np.ndarray | bool:
        """Whether the limit would be met with the required chance."""
        ...

    def median_catch(self, rates: Mapping[str, Numbers]) -> Numbers: ...


@dataclass(frozen=True)
class _Runs:
    """The `Forecast` of the page of advice, by stage and draw."""

    fish: Mapping[str, np.ndarray]
    eggs: Mapping[str, np.ndarray]
    killed_so_far: Mapping[str, float]

    @classmethod
    def of(cls, runs: Mapping[str, Run], killed_so_far: Mapping[str, float]) -> "_Runs":
        fish = {stage: run.returns.sum(axis=0) for stage, run in runs.items()}
        eggs = {stage: run.returns[0] * run.eggs_per_female for stage, run in runs.items()}
        return cls(fish, eggs, killed_so_far)

    @property
    def total(self) -> np.ndarray:
        return np.sum(list(self.fish.values()), axis=0)

    def laid(self, deaths: Mapping[str, Numbers]) -> np.ndarray:
        """Fish that have been killed stay dead, whatever rate is advised for their stage."""
        dead = self.shares_of(self.killed_so_far)
        deaths = {**deaths, **{stage: np.maximum(deaths[stage], dead[stage]) for stage in dead}}
        return np.sum([eggs * (1 - deaths[stage]) for stage, eggs in self.eggs.items()], axis=0)

    def is_safe(self, rules: Rules, deaths: Mapping[str, Numbers]) -> bool:
        return bool(rules.limit and rules.limit.chance(self.laid(deaths)) >= rules.probability)

    def median_catch(self, rates: Mapping[str, Numbers]) -> float:
        return float(np.median(sum(fish * rates[stage] for stage, fish in self.fish.items())))

    def shares_of(self, quotas: Mapping[str, float]) -> dict[str, np.ndarray]:
        """A fixed catch takes a larger share of a poorer run, and at most all of it."""
        return {s: n / np.maximum(self.fish[s], max(n, _ROUNDING)) for s, n in quotas.items()}


def _highest(is_safe: Callable[[np.ndarray], np.ndarray | bool], most: int) -> np.ndarray:
    """The highest safe percentage, or 0 if none is, by bisection."""
    percent = np.zeros((), int)
    for power in reversed(range(most.bit_length())):
        trial = np.minimum(percent + 2**power, most)
        percent = np.where(is_safe(trial), trial, percent)
    return percent


def advised_percent(forecast: Forecast, rules: Rules) -> np.ndarray:
    """What may be killed of the hardest-fished stage. The harvest rules call this too."""
    if not rules.limit or rules.is_dwindling:
        return np.zeros((), int)
    percent = _highest(
        lambda percent: forecast.is_safe(rules, rules.deaths(rules.rates(percent))),
        rules.ceiling[0],
    )
    return np.where(forecast.median_catch(rules.rates(percent)) < _LEAST_CATCH, 0, percent)


def _quotas(runs: _Runs, rules: Rules, most: int) -> dict[str, int]:
    """Each is a rate of a low run, so that it keeps to the ceiling with the required chance."""
    low = {stage: np.quantile(fish, 1 - rules.probability) for stage, fish in runs.fish.items()}

    def quotas(percent: np.ndarray) -> dict[str, int]:
        return {stage: int(rate * low[stage]) for stage, rate in rules.rates(percent).items()}

    def is_safe(percent: np.ndarray) -> bool:
        return runs.is_safe(rules, rules.deaths(runs.shares_of(quotas(percent))))

    return quotas(_highest(is_safe, most))


def _poor_run(runs: _Runs, rules: Rules, limit: Limit, quotas: Mapping[str, int]) -> PoorRun:
    """From the twentieth of the draws that lie around the 5% quantile."""
    order = np.argsort(runs.total)
    poor = order[len(order) // 40 : 3 * len(order) // 40 + 1]
    attainment = limit.attainment(runs.laid(rules.deaths(runs.shares_of(quotas))))
    share = sum(quotas.values()) / max(np.quantile(runs.total, 0.05), _ROUNDING)
    return PoorRun(share_killed=min(share, 1), attainment=np.median(attainment[poor]))


def _release_only(runs: _Runs, rules: Rules) -> ReleaseOnly | None:
    if not rules.angling:
        return None
    nothing = dict.fromkeys(runs.fish, 0.0)
    deaths = rules.angling.deaths(nothing)
    eggs, unfished = runs.laid(deaths), np.maximum(runs.laid(nothing), _ROUNDING)
    return ReleaseOnly(
        deaths=np.median(sum(fish * deaths[stage] for stage, fish in runs.fish.items())),
        egg_loss=np.median(1 - eggs / unfished),
        chance=rules.limit.chance(eggs) if rules.limit else None,
    )


def _case(runs: _Runs, rules: Rules) -> tuple[Case, Constraint | None, int]:
    """With the percentage that may be killed of the hardest-fished stage."""
    if not rules.limit:
        return Case.NO_LIMIT, None, 0
    if rules.is_dwindling:
        return Case.NOT_REPLACING, None, 0
    if not runs.is_safe(rules, rules.rates(0)):
        return Case.BELOW_LIMIT, Constraint.LIMIT, 0
    percent, (ceiling, constraint) = int(advised_percent(runs, rules)), rules.ceiling
    is_at_ceiling = runs.is_safe(rules, rules.deaths(rules.rates(ceiling)))
    decided_by = constraint if is_at_ceiling else Constraint.LIMIT
    return Case.CATCH if percent else Case.NO_SURPLUS, decided_by, percent


def advise(year: int, forecast: Mapping[str, Run], rules: Rules) -> YearAdvice:
    """`forecast` has the draws of each stage's run."""
    runs, limit = _Runs.of(forecast, rules.killed_so_far), rules.limit
    case, decided_by, percent = _case(runs, rules)
    quotas = _quotas(runs, rules, percent) if limit else dict.fromkeys(forecast, 0)
    has_quota, unfished = any(quotas.values()), replace(runs, killed_so_far={})
    return YearAdvice(
        year=year,
        case=case,
        decided_by=decided_by,
        returns=Estimate.of(runs.total),
        runs={stage: Estimate.of(fish) for stage, fish in runs.fish.items()},
        chance_unfished=limit.chance(unfished.laid(rules.rates(0))) if limit else None,
        chance_if_stopped=limit.chance(runs.laid(rules.rates(0))) if limit else None,
        rates=rules.rates(percent),
        catch=runs.median_catch(rules.rates(percent)),
        quotas=quotas,
        poor_run=_poor_run(runs, rules, limit, quotas) if limit and has_quota else None,
        release_only=_release_only(runs, rules),
    )


@dataclass
class FollowingAdvice:
    """A manager who sets each year's rates now, supposing that the earlier ones are followed."""

    rules: Rules
    years: list[YearAdvice] = field(default_factory=list)

    def exploitation(self, year: int, runs: Mapping[str, Run]) -> Mapping[str, Numbers]:
        self.years.append(advise(year, runs, self.rules))
        self.rules = replace(self.rules, killed_so_far={})  # Those were the first year's.
        return self.rules.deaths(self.years[-1].rates)
