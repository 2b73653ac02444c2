"""The threshold model in the sampler's coordinates. Nothing here changes the posterior."""

import numpy as np
import pytensor.tensor as pt
from scipy.special import expit, ndtr, ndtri

from grilse.arrays import Array, log, sqrt
from grilse.fits.pedigree import Pedigree
from grilse.fits.setup import Setup
from grilse.lifecycle import threshold, transitions
from grilse.lifecycle.maturation import Residuals
from grilse.lifecycle.parents import Spawners
from grilse.lifecycle.threshold import SeaAgeShares
from grilse.sampling.distributions import Near, coordinate


def _normal_density(x: np.ndarray) -> np.ndarray:
    return np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)


def _probit(fit: Setup) -> np.ndarray:
    return -ndtri(expit(-fit.initial.logit_maturation))


def _to_logit(probit: np.ndarray) -> np.ndarray:
    """The slope of a logit on its probit."""
    return _normal_density(probit) / (ndtr(probit) * ndtr(-probit))


def initial_liability(fit: Setup, delay: Array, late: Array) -> Array:
    """Those that give the initial shares: as if the delays were normal, and then corrected."""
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


def near(fit: Setup, residuals: Residuals, liability: Array) -> Near:
    slope = _to_logit(_probit(fit))
    slope = slope.mean(axis=0) if residuals.shared else slope
    return Near(residuals.of(liability), fit.initial.maturation(residuals, 0).precision * slope**2)


def near_log_gap(fit: Setup) -> Near:
    first, second = _probit(fit)[0], fit.initial.second_maturation
    last = -ndtri(ndtr(-first) * expit(-second.estimate))
    slope = (last - first) * _normal_density(last) / (ndtr(-last) * expit(second.estimate))
    return Near(np.log(last - first), second.precision * slope**2)


def _initial_pedigree(fit: Setup) -> Pedigree:
    """Repeat spawners are given no weight, as they are much like the rest."""
    calendar, initial = fit.calendar, fit.initial
    rows = calendar.spawning_rows(calendar.spawning_years)
    first_time = transitions.escaping(initial.fish, initial.exploitation)[:, rows]
    eggs = fit.column("eggs_per_female")[rows]
    spawners = Spawners(first_time, eggs, 0 * first_time[:, :2], eggs[0])
    mix = np.tile(fit.series.usual_ages[:, None], len(calendar.smolt_years))
    return Pedigree.of(fit, spawners, mix)


def _initial_choices(
    fit: Setup, liability: Array, delay: Array, late: Array
) -> tuple[SeaAgeShares, SeaAgeShares]:
    gap = np.exp(near_log_gap(fit).estimate) if "3SW" in fit.calendar.adults else None
    usual = liability.mean(axis=1, keepdims=True)
    usual_gap = None if gap is None else gap.mean()
    return SeaAgeShares.of(liability, delay, late, gap), SeaAgeShares.of(
        usual, delay, late, usual_gap
    )


def initial_value(fit: Setup, founding: SeaAgeShares | None = None) -> Array:
    """Each smolt year's breeding value at an h² of one. It is proportional to h².

    The founders' selection lasts through every year, so it is taken as it is once that is known.
    """
    pedigree = _initial_pedigree(fit)
    choice, usual = _initial_choices(fit, _probit(fit), threshold.delays({}), None)
    founding = founding or usual
    eggs = pedigree.handed_on(
        pedigree.of_parents(choice.selection_differential, founding.selection_differential)
    )
    return Pedigree.of_smolts(fit.calendar, eggs, np.zeros(1), pedigree.smolt_ages)


def drift_jacobian(fit: Setup, founders: Array) -> Array:
    return pt.log(_initial_pedigree(fit).drift(founders)[1])


def logit_late_allele(fit: Setup, delay: Array, founders: Array) -> Array:
    """Placed where selection would take it, so that the coordinates are each year's drift."""
    pedigree, years = _initial_pedigree(fit), len(fit.calendar.egg_years)
    choice, founding = _initial_choices(
        fit, initial_liability(fit, delay, founders), delay, founders
    )
    parents = pedigree.of_parents(choice.late, founding.late)
    parents += founders * fit.settings.genetics.parr_share / 2
    start, sd = log(founders / (1 - founders)), pedigree.drift(founders)[1]
    chance = coordinate("drift_coordinate", np.zeros(years), 1.0, "egg_year")
    return start + pedigree.handed_on(log(parents / (1 - parents)) - start + sd * chance)
