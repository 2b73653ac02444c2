"""Who gave each year's eggs their genes, for all of a fit's years at once."""

from dataclasses import dataclass

import numpy as np
import pytensor.tensor as pt

from grilse.fits.setup import Setup
from grilse.lifecycle import threshold
from grilse.lifecycle.calendar import Calendar
from grilse.lifecycle.parents import Spawners
from grilse.lifecycle.threshold import PARR_LAG
from grilse.sampling.recursion import recursion
from grilse.sampling.tensors import Tensor, TensorOrArray


def _or_founders(yearly: Tensor, founders: TensorOrArray, places: np.ndarray) -> Tensor:
    return pt.concatenate([founders, yearly], axis=-1)[..., np.maximum(places + 1, 0)]


@dataclass(frozen=True)
class Pedigree:
    fit: Setup
    shares: Tensor  # Of the eggs' genes, by sex, class of parents and egg year
    spawners: Tensor  # By egg year
    smolt_ages: TensorOrArray

    @classmethod
    def of(cls, fit: Setup, spawners: Spawners, smolt_ages: TensorOrArray) -> "Pedigree":
        calendar, years = fit.calendar, len(fit.calendar.egg_years)
        before = np.maximum(np.arange(len(calendar.spawning_years)) - 1, 0)
        ratio = fit.settings.rates.male_fecundity_ratio
        weights = threshold.parent_weights(
            calendar, spawners, spawners.first_time[..., before], ratio
        )
        shares = threshold.contributions(weights, fit.settings.genetics.parr_share)
        return cls(fit, shares[..., :years], spawners.total[:years], smolt_ages)

    @staticmethod
    def of_smolts(
        calendar: Calendar, eggs: Tensor, founders: TensorOrArray, smolt_ages: TensorOrArray
    ) -> Tensor:
        """Each smolt year's mean, over the years in which its fish were laid."""
        return (smolt_ages * _or_founders(eggs, founders, calendar.cohorts)).sum(axis=0)

    @property
    def _smolt_places(self) -> np.ndarray:
        """By class of parents and egg year."""
        calendar = self.fit.calendar
        return calendar.egg_years - threshold.parent_classes(calendar)[1][:, None] - calendar.first

    def of_parents(self, adults: Tensor, founders: TensorOrArray) -> Tensor:
        """The adult parents' part of each year's eggs, in what is known by sex and sea age."""
        ages = threshold.parent_classes(self.fit.calendar)[0]
        known = pt.concatenate([founders, adults], axis=-1)
        parents = known[:, ages[:, None], np.maximum(self._smolt_places + 1, 0)]
        return (self.shares * parents).sum(axis=(0, 1))

    def of_parr(self, eggs: Tensor, founders: TensorOrArray) -> Tensor:
        places = np.arange(len(self.fit.calendar.egg_years)) - PARR_LAG
        return self.fit.settings.genetics.parr_share / 2 * _or_founders(eggs, founders, places)

    def handed_on(self, new: Tensor) -> Tensor:
        """Each year's eggs have what is `new` in them, and the mean of their parents' own eggs."""
        calendar = self.fit.calendar
        lags = threshold.parent_classes(calendar)[1] + np.array(calendar.smolt_ages)[:, None] + 1
        all_lags = np.arange(1, lags.max() + 1)
        mix = self.smolt_ages[:, np.maximum(self._smolt_places, 0)]
        paths = mix * self.shares.sum(axis=0)  # By smolt age, class of parents and egg year
        slopes = ((lags == all_lags[:, None, None]).astype(float)[..., None] * paths).sum(
            axis=(1, 2)
        )
        parr = self.fit.settings.genetics.parr_share / 2 * (all_lags == PARR_LAG)
        return recursion(new, slopes + parr[:, None])

    def drift(self, late: TensorOrArray) -> tuple[Tensor, Tensor]:
        return threshold.drift(late, self.spawners, self.fit.settings.genetics.breeding)
