"""One rule, followed year after year by a manager who sees only forecasts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from grilse.arrays import Numbers
from grilse.assessment.angling import Releases
from grilse.biology import SEA_AGES
from grilse.harvest.management_errors import Errors
from grilse.harvest.rule_kinds import Rule, Seen, StageRates
from grilse.lifecycle.forward import Outcome, Run
from grilse.projection.driver import Manager
from grilse.projection.managers import MOST_EXPLOITATION


@dataclass(frozen=True)
class Policy:
    rule: Rule
    releases: Releases | None = None  # If anglers go on catching the fish that they may not kill


UNFISHED = Policy(StageRates({}))


@dataclass(frozen=True)
class Years:
    """What happened, by year and draw."""

    catch: np.ndarray
    closed: np.ndarray
    returns: np.ndarray
    older_fish: np.ndarray  # Those on their first return, after more than one winter at sea
    older_killed: np.ndarray
    eggs: np.ndarray


@dataclass
class _RuleFollower:
    policy: Policy
    errors: Errors
    years: list[dict[str, Numbers]] = field(default_factory=list)

    def exploitation(self, year: int, runs: Mapping[str, Run]) -> Mapping[str, Numbers]:
        fish, now = {stage: run.returns.sum(axis=0) for stage, run in runs.items()}, len(self.years)
        total, error = sum(fish.values()), self.errors.forecast[now] * np.exp(self.errors.bias)
        seen = Seen(
            {stage: error * run for stage, run in fish.items()},
            {stage: error * run.returns[0] * run.eggs_per_female for stage, run in runs.items()},
        )
        target = self.policy.rule.killed(seen, np.asarray(total))
        killed = {
            stage: np.minimum(rate * self.errors.catch[now], MOST_EXPLOITATION)
            for stage, rate in target.items()
        }
        older = [stage for stage in SEA_AGES[1:] if stage in fish]
        self.years.append(
            {
                "catch": sum(fish[stage] * rate for stage, rate in killed.items()),
                "closed": sum(killed.values()) == 0,
                "returns": total,
                "older_fish": sum(fish[stage] for stage in older),
                "older_killed": sum(fish[stage] * killed[stage] for stage in older),
            }
        )
        return self.policy.releases.deaths(killed) if self.policy.releases else killed


def follow(
    policy: Policy, errors: Errors, project: Callable[[Manager], Iterable[Outcome]]
) -> Years:
    """`project` runs the river forward under a manager, with the same process error each time."""
    manager = _RuleFollower(policy, errors)
    eggs = np.array([outcome.eggs for outcome in project(manager)])
    recorded = {name: np.array([year[name] for year in manager.years]) for name in manager.years[0]}
    return Years(**recorded, eggs=eggs)
