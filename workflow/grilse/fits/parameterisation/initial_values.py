"""Initial estimates from the data, which centre the coordinates and start the chains.

Starting from the data keeps chains out of false modes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from grilse.biology import REPEAT
from grilse.config.fits import FitSettings
from grilse.fits.process.rough_runs import RoughRuns
from grilse.lifecycle import transitions
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.maturation import Residuals
from grilse.prepare.series import Series
from grilse.sampling.centring import Centring
from grilse.sampling.tensors import TensorLike


def _shrunk_logit(successes: np.ndarray, failures: np.ndarray, weight: float = 4) -> np.ndarray:
    """Yearly shares, drawn towards the pooled share as if by `weight` fish."""
    pooled = (successes.sum() + 1) / (successes.sum() + failures.sum() + 2)
    return np.log((successes + weight * pooled) / (failures + weight * (1 - pooled)))


@dataclass(frozen=True)
class InitialValues:
    """Estimates for each row of a series, with the gaps filled."""

    calendar: Calendar
    sea_survival: np.ndarray
    run: np.ndarray
    variance: np.ndarray  # Of the log run, and infinite in a gap
    female_share: np.ndarray
    sex_variance: np.ndarray  # Of each sex's log share
    exploitation: np.ndarray
    departure: np.ndarray  # Of the catch rate from the experts', where counts show it
    departure_precision: np.ndarray

    @classmethod
    def of(cls, series: Series, settings: FitSettings, rough: RoughRuns) -> "InitialValues":
        calendar, table, run = series.calendar, series.table, rough.run
        females, males = table[["females", "males"]].fillna(0).to_numpy().T
        sexed, odds = females + males + 1, np.zeros(len(table))
        for stage in calendar.stages:
            at = calendar.rows(stage)
            odds[at] = _shrunk_logit(females[at], males[at])
        for stage in set(calendar.adults[2:]) - set(table["stage"][sexed > 1]):
            like = "2SW" if stage != REPEAT or _mostly_late(calendar, run) else "1SW"
            odds[calendar.rows(stage)] = odds[calendar.rows(like)].mean()
        rate = (table["catch"] / run).clip(1e-3, 0.9)
        usual_rate = rate.groupby(table["stage"]).transform("mean")
        rate = rate.fillna(table["exploitation"]).fillna(usual_rate)
        catches, nothing = rough.catches, np.zeros(len(table))
        return cls(
            calendar=calendar,
            sea_survival=settings.rates.survival_to(calendar.sea_ages),
            run=run,
            variance=np.where(table["stage"] == series.absent_stage, np.inf, rough.variance),
            female_share=expit(odds),
            sex_variance=np.exp([-odds, odds]) / sexed,
            exploitation=rate.fillna(rate.mean()).fillna(0).to_numpy(),
            departure=catches.departure if catches else nothing,
            departure_precision=catches.departure_precision if catches else nothing,
        )

    @property
    def fish(self) -> np.ndarray:
        return transitions.by_sex(self.run, self.female_share)

    @property
    def _returns(self) -> np.ndarray:
        return self.calendar.return_rows(self.calendar.smolt_years)

    @property
    def post_smolts(self) -> np.ndarray:
        return (self.run[self._returns] / self.sea_survival[:, None]).sum(axis=0)

    @property
    def logit_maturation(self) -> np.ndarray:
        bound = transitions.early_and_late(self.fish[:, self._returns] / self.sea_survival[:, None])
        return np.log(bound[:, 0] / bound[:, 1])

    @property
    def usual_maturation(self) -> np.ndarray:
        return self.logit_maturation.mean(axis=1, keepdims=True)

    def maturation(self, residuals: Residuals, shift: TensorLike) -> Centring:
        """Each residual's part of logit maturation, less `shift`."""
        variance = self.variance + self.sex_variance
        if residuals.shared and residuals.sexed:
            variance = residuals.weights**2 @ variance
        elif residuals.shared:
            variance = np.stack([self.variance, np.full_like(self.variance, np.inf)])
        commonest_later = 1 + self.run[self._returns[1:]].sum(axis=1).argmax()
        variance = variance[:, self._returns[[0, commonest_later]]].sum(axis=1)
        return Centring(residuals.of(self.logit_maturation - shift), 1 / variance)

    def smolt_sexes(self, adults_sexed: bool) -> Centring:
        """The logit share of females, from the sexed smolts and the adults that they became."""
        at, precision = self.calendar.rows("smolt"), 1 / self.sex_variance.sum(axis=0)
        females, males = self.fish[:, self._returns] / self.sea_survival[:, None]
        weights = (females + males) / self.post_smolts
        later = adults_sexed / (weights**2 / precision[self._returns]).sum(axis=0)
        both = precision[at] * logit(self.female_share[at])
        both += later * np.log(females.sum(axis=0) / males.sum(axis=0))
        return Centring(both / (precision[at] + later), (precision[at] + later) / 2)

    @property
    def second_maturation(self) -> Centring:
        _, second, third = self.run[self._returns] / self.sea_survival[:, None]
        return Centring(np.log(second / third), 1 / self.variance[self._returns[1:]].sum(axis=0))


def _mostly_late(calendar: Calendar, run: np.ndarray) -> bool:
    return run[calendar.rows("2SW")].mean() > run[calendar.rows("1SW")].mean()
