"""The coordinates of the threshold model."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pytensor.tensor as pt
from scipy.special import expit, ndtr, ndtri

from grilse.arrays import log, sqrt
from grilse.fits.process.pedigree import Pedigree
from grilse.fits.setup import Setup
from grilse.lifecycle import threshold, transitions
from grilse.lifecycle.maturation import (
    Parameters,
)
from grilse.lifecycle.parents import Spawners
from grilse.lifecycle.threshold import SeaAgeShares
from grilse.lifecycle.variants.threshold_sizes import liability_per_mm
from grilse.sampling.centring import Centring, Transformed, coordinate
from grilse.sampling.distributions import (
    centred_coordinate,
)
from grilse.sampling.tensors import Tensor, TensorLike, TensorOrArray

if TYPE_CHECKING:
    from grilse.fits.process.maturation_environment import Environment


def _normal_density(x: np.ndarray) -> np.ndarray:
    return np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)


def _probit(fit: Setup) -> np.ndarray:
    return -ndtri(expit(-fit.initial.logit_maturation))


def _to_logit(probit: np.ndarray) -> np.ndarray:
    """The slope of a logit on its probit."""
    return _normal_density(probit) / (ndtr(probit) * ndtr(-probit))


def _initial_liability(fit: Setup, delay: TensorLike, late: Tensor | None) -> TensorOrArray:
    """It gives the initial shares. It is found as if the delays were normal, and then corrected."""
    probit = _probit(fit)
    if late is None:
        return probit
    shares = threshold.genotype_shares(late)
    mean = (shares * delay).sum(axis=1)
    scale = sqrt(1 + (shares * (delay - mean[:, None]) ** 2).sum(axis=1))
    liability = mean + scale * probit
    miss = (
        fit.initial.logit_maturation
        - SeaAgeShares.of(liability, delay, late, None).logit_maturation
    )
    return liability + miss / _to_logit(probit)


def log_gap(fit: Setup) -> Centring:
    first, second = _probit(fit)[0], fit.initial.second_maturation
    last = -ndtri(ndtr(-first) * expit(-second.estimate))
    slope = (last - first) * _normal_density(last) / (ndtr(-last) * expit(second.estimate))
    return Centring(np.log(last - first), second.precision * slope**2)


def _initial_pedigree(fit: Setup) -> Pedigree:
    """Repeat spawners are given no weight, as they are much like the rest."""
    calendar, initial = fit.calendar, fit.initial
    rows = calendar.spawning_rows(calendar.spawning_years)
    first_time = transitions.escaping(initial.fish, initial.exploitation)[:, rows]
    eggs = fit.column("eggs_per_female")[rows]
    spawners = Spawners(first_time, eggs, 0 * first_time[:, :2], eggs[0])
    mix = np.tile(fit.series.usual_ages[:, None], len(calendar.smolt_years))
    return Pedigree.of(fit, spawners, mix)


def _initial_sea_ages(
    fit: Setup, liability: TensorOrArray, delay: TensorLike, late: Tensor | None
) -> tuple[SeaAgeShares, SeaAgeShares]:
    gap = np.exp(log_gap(fit).estimate) if "3SW" in fit.calendar.adults else None
    usual = liability.mean(axis=1, keepdims=True)
    usual_gap = None if gap is None else gap.mean()
    return SeaAgeShares.of(liability, delay, late, gap), SeaAgeShares.of(
        usual, delay, late, usual_gap
    )


def _initial_breeding_value(fit: Setup, founding: SeaAgeShares | None = None) -> Tensor:
    """Each smolt year's breeding value at an h² of one. It is proportional to h².

    The founders' selection lasts through every year, so it is taken as it is once that is known.
    """
    pedigree = _initial_pedigree(fit)
    sea_ages, usual = _initial_sea_ages(fit, _probit(fit), threshold.delays({}), None)
    founding = founding or usual
    eggs = pedigree.handed_on(
        pedigree.of_parents(sea_ages.selection_differential, founding.selection_differential)
    )
    return Pedigree.of_smolts(fit.calendar, eggs, np.zeros(1), pedigree.smolt_ages)


@dataclass(frozen=True)
class Liabilities:
    """The coordinates of each sex's yearly mean liability."""

    fit: Setup
    initial: TensorOrArray

    @classmethod
    def of(cls, fit: Setup, delay: TensorLike, late: Tensor | None) -> "Liabilities":
        return cls(fit, _initial_liability(fit, delay, late))

    def means(self, p: Parameters, size_anomaly: Tensor | None) -> Tensor:
        means = (self.initial - p["h2"] * _initial_breeding_value(self.fit)).mean(axis=1)
        return means if size_anomaly is None else means - liability_per_mm(p) * size_anomaly.mean()

    def years(self, around: "Environment", expected: Tensor, founding: SeaAgeShares) -> Tensor:
        """The residuals' parts of the liability."""
        fit, residuals = self.fit, around.residuals
        slope = _to_logit(_probit(fit))
        slope = slope.mean(axis=0) if residuals.shared else slope
        precision = fit.initial.maturation(residuals, 0).precision * slope**2
        inherited = around.parameters["h2"] * _initial_breeding_value(fit, founding)
        return centred_coordinate(
            "liability_coordinate",
            residuals.of(expected + inherited),
            around.sd,
            around.dims,
            around.persistence,
            centring=Centring(residuals.of(self.initial), precision),
        )


def logit_late_allele(fit: Setup, delay: TensorLike, founders: Tensor) -> Transformed:
    """It is centred where selection would take it, so the coordinates are each year's drift."""
    pedigree, years = _initial_pedigree(fit), len(fit.calendar.egg_years)
    liability = _initial_liability(fit, delay, founders)
    sea_ages, founding = _initial_sea_ages(fit, liability, delay, founders)
    parents = pedigree.of_parents(sea_ages.late, founding.late)
    parents += founders * fit.settings.genetics.parr_share / 2
    start, sd = log(founders / (1 - founders)), pedigree.drift(founders)[1]
    drift = coordinate("drift_coordinate", np.zeros(years), 1.0, "egg_year")
    change = pedigree.handed_on(log(parents / (1 - parents)) - start + sd * drift)
    return Transformed(start + change, pt.log(sd))
