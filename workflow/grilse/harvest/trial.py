"""A fitted river in which rules are tried, under each level of survival."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy.special import expit, logit

from grilse.harvest.closed_loop import Policy, Years, follow
from grilse.harvest.harvest_result import YEARS, Survival
from grilse.harvest.management_errors import Errors
from grilse.lifecycle.forward import Conditions
from grilse.projection.current_state import CurrentState


@dataclass(frozen=True)
class Trial:
    """Trials with one seed have the same process error, whatever else differs."""

    state: CurrentState
    errors: Errors
    seed: int
    survival: Survival = Survival.CURRENT
    evolves: bool = False
    years: int = YEARS

    def _halved(self, now: Conditions) -> Conditions:
        expected = self.state.fitted.river.parameters["survival_mean"] + now.survival_effect
        halved = expit(expected + now.survival_deviation) / 2
        return replace(now, survival_deviation=logit(halved) - expected)

    @cached_property
    def _future(self) -> list[Conditions]:
        rng, is_long_term = np.random.default_rng(self.seed), self.survival is Survival.LONG_TERM
        future = self.state.future(self.years, rng, stays="long_term" if is_long_term else "recent")
        if self.survival is Survival.HALVED:
            future = [self._halved(now) for now in future]
        return future if self.evolves else self.state.without_evolution(future)

    def under(self, survival: Survival, evolves: bool) -> "Trial":
        is_same = (survival, evolves) == (self.survival, self.evolves)  # It then keeps its years.
        return self if is_same else replace(self, survival=survival, evolves=evolves)

    def of(self, policy: Policy) -> Years:
        return follow(policy, self.errors, partial(self.state.project, self._future))
