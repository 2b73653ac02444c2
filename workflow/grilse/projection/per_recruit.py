"""What one recruit comes to over its life, and the equilibrium of a stock of such recruits.

Both the selection differentials and the reference points follow from it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize.elementwise import find_minimum

from grilse.arrays import Numbers
from grilse.biology import REPEAT, SEA_AGES
from grilse.lifecycle import transitions
from grilse.lifecycle.parents import Spawners

_EDGE = 1e-9


@dataclass(frozen=True)
class PerRecruit:
    """Rates are those of the 1SW fish, and of all older fish and repeat spawners."""

    first_returns: np.ndarray  # By sex, sea age and draw
    eggs_per_female: Mapping[str, Numbers]  # By stage
    repeat_survival: Numbers = 0.0

    def _first_time(self, young: Numbers, older: Numbers) -> np.ndarray:
        is_1sw = np.arange(self.first_returns.shape[1])[:, None] == 0
        return transitions.escaping(self.first_returns, np.where(is_1sw, young, older))

    def _repeat_returns(self, first_time: np.ndarray, older: Numbers) -> np.ndarray:
        """The sum of a geometric series, over all the times that a fish may come back."""
        back_again = transitions.escaping(self.repeat_survival, older)
        return transitions.early_and_late(first_time) * self.repeat_survival / (1 - back_again)

    def returns(self, young: Numbers, older: Numbers) -> np.ndarray:
        repeats = self._repeat_returns(self._first_time(young, older), older)
        return self.first_returns.sum(axis=(0, 1)) + repeats.sum(axis=(0, 1))

    def spawners(self, young: Numbers, older: Numbers) -> Spawners:
        """All of a recruit's spawnings (docs/model.md, eq. 38)."""
        first_time, eggs = self._first_time(young, older), self.eggs_per_female
        return Spawners(
            first_time,
            np.array([np.atleast_1d(eggs[age]) for age in SEA_AGES[: first_time.shape[1]]]),
            transitions.escaping(self._repeat_returns(first_time, older), older),
            np.atleast_1d(eggs.get(REPEAT, 0.0)),
        )

    def eggs(self, exploitation: Numbers) -> np.ndarray:
        return self.spawners(exploitation, exploitation).eggs()


@dataclass(frozen=True)
class Equilibrium:
    """A median recruitment curve and its recruits, by draw. Every fish meets the same rate."""

    egg_survival: np.ndarray
    capacity: np.ndarray
    recruit: PerRecruit

    @property
    def replacement(self) -> np.ndarray:
        """The eggs that an egg gives in an empty, unfished river: A. At 1 or less it dies out."""
        return self.egg_survival * self.recruit.eggs(0)

    def at(self, exploitation: np.ndarray) -> dict[str, np.ndarray]:
        """docs/model.md, eq. 39.

        It is negative where the stock would die out, which keeps the catch smooth for the search.
        """
        eggs = self.recruit.eggs(exploitation)
        recruits = self.capacity * (1 - 1 / (self.egg_survival * eggs))
        catch = recruits * self.recruit.returns(exploitation, exploitation) * exploitation
        return {"eggs": recruits * eggs, "smolts": recruits, "catch": catch}

    def _of_draws(self, draws: np.ndarray) -> "Equilibrium":
        survival = np.broadcast_to(self.recruit.repeat_survival, self.capacity.shape)[draws]
        returns = self.recruit.first_returns[..., draws]
        recruit = replace(self.recruit, first_returns=returns, repeat_survival=survival)
        return Equilibrium(self.egg_survival[draws], self.capacity[draws], recruit)

    def msy(self) -> dict[str, np.ndarray]:
        """The maximum sustainable yield. A stock that does not replace itself gets zeros."""
        best = find_minimum(
            lambda rate, draws: -self._of_draws(draws.astype(int)).at(rate)["catch"],
            (0, _EDGE, 1 - _EDGE),
            args=(np.arange(len(self.capacity)),),
        )
        rate = np.where(best.success, best.x, 0)
        at_msy = self.at(rate) | {"exploitation": rate}
        return {f"{name}_msy": np.where(rate > 0, values, 0) for name, values in at_msy.items()}
