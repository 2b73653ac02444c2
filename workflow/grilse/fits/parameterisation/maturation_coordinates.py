"""The coordinates of logit maturation."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from grilse.biology import SEXES
from grilse.fits.parameterisation import run_shifts
from grilse.fits.setup import Setup
from grilse.lifecycle import transitions
from grilse.lifecycle.maturation import (
    Residuals,
    over_smolt_ages,
)
from grilse.lifecycle.parents import Parents, Spawners, before_selection
from grilse.sampling.centring import Centring, precision_of_mean
from grilse.sampling.distributions import (
    centred_coordinate,
)
from grilse.sampling.recursion import recursion
from grilse.sampling.tensors import Tensor, TensorOrArray

if TYPE_CHECKING:
    from grilse.fits.process.maturation_environment import Environment


@dataclass(frozen=True)
class Means:
    """The centring of each sex's mean."""

    estimates: TensorOrArray
    precisions: TensorOrArray
    sexes_assumed: bool

    @classmethod
    def of(
        cls, fit: Setup, estimates: TensorOrArray, sd: Tensor, persistence: Tensor | None
    ) -> "Means":
        years = len(fit.calendar.smolt_years)
        precisions = (
            np.full(2, 4)
            if persistence is None
            else precision_of_mean(sd[:, 0], persistence, years)
        )
        if fit.series.absent_stage:  # The data then say nothing that the prior does not.
            return cls(estimates, np.zeros(2), False)
        return cls(estimates, precisions, fit.series.sexes_assumed)

    @property
    def female(self) -> Centring:
        return Centring(self.estimates[0], self.precisions[0])

    def male(self, female: Tensor) -> Centring:
        if self.sexes_assumed:  # The assumed sex ratios all but fix the gap.
            return Centring(female + self.estimates[1] - self.estimates[0], 25)
        return Centring(self.estimates[1], self.precisions[1])


def _usual_parents(fit: Setup) -> tuple[np.ndarray, np.ndarray, float]:
    """The parents' traits by egg year, had the fitted smolt years all matured at the usual rate."""
    calendar, initial, series = fit.calendar, fit.initial, fit.series
    fish, usual = initial.fish, initial.usual_maturation
    second = initial.second_maturation.estimate if "3SW" in calendar.adults else None
    shares = transitions.sea_age_shares(usual + np.zeros(len(calendar.smolt_years)), second)
    rows = calendar.return_rows(calendar.smolt_years)
    post_smolts = (fish[:, rows] / initial.sea_survival[:, None]).sum(axis=1)
    fish[:, rows] = transitions.returning(post_smolts, shares, initial.sea_survival)
    rows = calendar.spawning_rows(calendar.egg_years)
    spawners = Spawners(
        transitions.escaping(fish, initial.exploitation)[:, rows],
        series.table["eggs_per_female"].to_numpy()[rows],
    )
    returns = fish[:, calendar.return_rows(calendar.egg_years - 1)]
    before = before_selection(returns, initial.sea_survival)
    return before, spawners.after_selection(1.0), float(shares[:, 0].mean())


@dataclass(frozen=True)
class Logits:
    """The coordinates of each sex's yearly logit maturation."""

    fit: Setup
    of_smolt_ages: TensorOrArray  # What they add. The data show the sum, and not its parts.

    @classmethod
    def of(cls, fit: Setup, age_offsets: Tensor | None, smolt_ages: Tensor) -> "Logits":
        if age_offsets is None:
            return cls(fit, np.zeros((len(SEXES), len(fit.calendar.smolt_years))))
        usual = fit.initial.usual_maturation
        return cls(fit, over_smolt_ages(usual[:, None] + age_offsets, smolt_ages) - usual)

    @property
    def means(self) -> TensorOrArray:
        return (self.fit.initial.usual_maturation - self.of_smolt_ages).mean(axis=1)

    def years(self, residuals: Residuals) -> Centring:
        shift = self.of_smolt_ages - run_shifts.of_maturation(self.fit)
        return self.fit.initial.maturation(residuals, shift)

    def inherited(self, around: "Environment") -> Tensor:
        """The residuals' parts, centred on an expectation that depends on earlier maturation.

        Otherwise a small residual sd would make a funnel. The expectation is taken for parents
        that matured at the usual rate, and then corrected to first order. The Jacobian is one.
        """
        fit, residuals, sd = self.fit, around.residuals, around.sd
        calendar, mix, usual = fit.calendar, fit.series.usual_ages, fit.initial.usual_maturation
        before, after, early = _usual_parents(fit)
        cohorts, centring = np.maximum(calendar.cohorts, 0), self.years(residuals)
        parents = Parents.of(before[:, cohorts], after[:, cohorts], mix[:, None])
        mean = residuals.of(around.expected(parents))
        uncorrected = centred_coordinate(
            "maturation_coordinate", mean, sd, around.dims, around.persistence, centring=centring
        )

        # Parents before selection were smolts a year before they spawned. After it, the later ones
        # were smolts two years before.
        lags = np.zeros((2, calendar.smolt_ages[-1] + 3, 1))
        for age, share in zip(calendar.smolt_ages, mix, strict=True):
            lags[0, age + 1] += share
            lags[1, age + 1 : age + 3, 0] += share * np.array([1 - early, early])
        of_terms = [term.slopes(around.parameters) for term in fit.variant.terms]
        slope = sum(slopes[when] * lags[when] for slopes in of_terms for when in (0, 1))
        # How each residual's part enters the midparent, and how far it follows a change in that.
        parent_sd = np.array([[fit.standard.sd[sex]] for sex in SEXES], float)
        loading = np.linalg.inv(residuals.weights).T @ (0.5 / parent_sd)
        response = residuals.of(parent_sd) / (1 + centring.precision * sd**2)
        start = (loading * (uncorrected - residuals.of(usual))).sum(axis=0)
        gain = (loading * response).sum(axis=0)
        return uncorrected + response * ((recursion(start, slope * gain) - start) / gain)
