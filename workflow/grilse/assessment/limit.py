"""The conservation limit, with all that is uncertain in whether some eggs meet it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from grilse.assessment.reference_points import equilibrium, estimated_limit
from grilse.assessment.stock_advice import LimitUsed
from grilse.biology import USUAL_ADULTS
from grilse.prepare.series import Series
from grilse.projection.current_state import CurrentState
from grilse.tables.intervals import Z90, triangular

# The log sds of a fecundity that comes without an error: a river's own, and one from elsewhere
GIVEN_FECUNDITY_SD, ASSUMED_FECUNDITY_SD = 0.1, 0.15


@dataclass(frozen=True)
class Limit:
    """The draws are on the last axis, and match those of the stock."""

    used: LimitUsed
    draws: np.ndarray
    fecundity: np.ndarray  # The true eggs per female, over those that the fit takes as known

    @classmethod
    def agreed(
        cls, ends: tuple[float, float, float], fecundity_sd: float, seed: int, draws: int
    ) -> "Limit":
        (lower, eggs, upper), rng = ends, np.random.default_rng([seed, 2])
        used = LimitUsed(
            eggs=eggs, lower=lower, upper=upper, is_estimated=False, fecundity_sd=fecundity_sd
        )
        fecundity = rng.lognormal(0, fecundity_sd, draws)
        return cls(used, triangular(lower, eggs, upper, rng, draws), fecundity)

    @classmethod
    def estimated(cls, state: CurrentState, seed: int) -> "Limit | None":
        """Each draw has its own eggs at MSY. One without a surplus borrows another's.

        An error in fecundity would move the limit as much as the eggs, so it has no effect.
        """
        if not (median := estimated_limit(state)):
            return None
        eggs = equilibrium(state, "long_term").msy()["eggs_msy"]
        positive, rng = eggs[eggs > 0], np.random.default_rng([seed, 2])
        lower, upper = np.quantile(positive, [0.05, 0.95])
        used = LimitUsed(eggs=median, lower=lower, upper=upper, is_estimated=True, fecundity_sd=0)
        borrowed = rng.choice(positive, len(eggs))
        return cls(used, np.where(eggs > 0, eggs, borrowed), np.ones(len(eggs)))

    def attainment(self, eggs: np.ndarray) -> np.ndarray:
        return eggs * self.fecundity / self.draws

    def chance(self, eggs: np.ndarray) -> float:
        return float(np.mean(self.attainment(eggs) >= 1))

    def of_draws(self, chosen: np.ndarray) -> "Limit":
        return replace(self, draws=self.draws[chosen], fecundity=self.fecundity[chosen])


def fecundity_sd(series: Series, measured: pd.DataFrame | None) -> float:
    """One log error for all stages and years. `measured` has the eggs that lengths give."""
    if series.table.loc[series.table["stage"].isin(USUAL_ADULTS), "eggs_assumed"].any():
        return ASSUMED_FECUNDITY_SD
    if measured is None or measured.empty:
        return GIVEN_FECUNDITY_SD
    last = (
        measured[measured["stage"].isin(USUAL_ADULTS)].sort_values("year").groupby("stage").last()
    )
    return float(np.log(last["q95"] / last["q05"]).mean() / (2 * Z90))


def limit_of(
    state: CurrentState,
    agreed: tuple[float, float, float] | None,
    measured_eggs: pd.DataFrame | None,
    seed: int,
) -> Limit | None:
    if not agreed:
        return Limit.estimated(state, seed)
    draws = state.fitted.yearly["smolts"].shape[-1]
    return Limit.agreed(agreed, fecundity_sd(state.series, measured_eggs), seed, draws)
