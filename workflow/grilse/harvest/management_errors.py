"""How far a manager's forecasts are from the runs, and the catches from their targets."""

from dataclasses import dataclass, replace

import numpy as np

from grilse.arrays import Numbers
from grilse.projection.current_state import CurrentState, typical
from grilse.projection.managers import NO_FISHING
from grilse.tables.intervals import Z90

CORRELATION = 0.3  # Of one year's forecast error with the next
CATCH_SD = 0.1  # Of the log of a catch over its target
HINDCAST_BIAS = 0.15  # By this much, on the log scale, forecasts a year ahead have run high.
_LEAST_YEARLY_SD = 0.1


@dataclass(frozen=True)
class Errors:
    """Factors by year and draw. Every rule meets the same ones."""

    forecast: np.ndarray
    catch: np.ndarray
    bias: float = 0.0  # On the log scale. The manager allows for `forecast`, and not for this.

    @classmethod
    def drawn(
        cls,
        shape: tuple[int, int],
        rng: np.random.Generator,
        *,
        yearly_sd: float,
        lasting: Numbers = 0.0,
        correlation: float = CORRELATION,
        catch_sd: float = CATCH_SD,
    ) -> "Errors":
        yearly = rng.normal(size=shape)
        for year in range(1, len(yearly)):
            innovation = np.sqrt(1 - correlation**2) * yearly[year]
            yearly[year] = correlation * yearly[year - 1] + innovation
        return cls(np.exp(lasting + yearly_sd * yearly), rng.lognormal(0, catch_sd, shape))

    @property
    def forecast_sd(self) -> float:
        return float(np.log(self.forecast).std())

    def running_high(self) -> "Errors":
        return replace(self, bias=HINDCAST_BIAS)


def errors_of(state: CurrentState, years: int, rng: np.random.Generator) -> Errors:
    """Together they are as large as the error of the river's own forecast of next year's eggs.

    A manager who misjudges the size of the recent runs goes on doing so. In each draw, that part
    of the error is the gap between the draw and the estimate, and it lasts.
    """
    outcome = next(state.project(state.future(1, rng, levels_shift=True), NO_FISHING))
    low, high = np.quantile(np.log(outcome.eggs), [0.05, 0.95])
    runs, adults = state.fitted.draws.known.runs, state.calendar.adults
    recent = [
        sum(runs[stage, year].returns.sum(axis=0) for stage in adults)
        for year in state.recent(state.status_years)
    ]
    level = np.log(typical(np.array(recent)))
    variance = ((high - low) / (2 * Z90)) ** 2 - level.var()
    yearly_sd = np.sqrt(max(variance, _LEAST_YEARLY_SD**2))
    lasting = np.median(level) - level
    return Errors.drawn((years, len(level)), rng, yearly_sd=yearly_sd, lasting=lasting)
