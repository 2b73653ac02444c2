"""The coordinates of the parr, the smolts and the stock–recruitment curve."""

from dataclasses import dataclass

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.arrays import in_places
from grilse.fits.parameterisation import run_shifts
from grilse.fits.parameterisation.level_coordinates import level_centring
from grilse.fits.setup import Setup
from grilse.sampling.centring import Centring, Transformed, coordinate
from grilse.sampling.distributions import (
    centred_coordinate,
)
from grilse.sampling.random_walks import WalkCentring
from grilse.sampling.tensors import Tensor

_AUTOCORRELATION, _LEVEL_STEP = 0.75, 0.15  # Roughly, of log smolts and of their random walk


def _from_logs(value: Tensor) -> Transformed:
    """A positive number that is sampled as its logarithm, or shares that are as their log odds."""
    return Transformed(value, pt.log(value))


def _stretched(crowding: Tensor) -> Tensor:
    """All very crowded rivers look alike, so the sampler may cross that range in longer steps."""
    pm.Potential("crowding_jacobian", pt.log1p(2 * pt.sigmoid(2 * crowding)))
    return crowding + pt.softplus(2 * crowding)


def stock_recruit(fit: Setup, eggs: Tensor, log_parr: Tensor) -> tuple[Transformed, Transformed]:
    """Egg survival and capacity, from recruitment at the usual eggs and how crowded that is.

    The data fix the first, and say little of the second. Onto logit survival and log capacity,
    the Jacobian is one.
    """
    calendar, initial = fit.calendar, fit.initial
    if fit.run_shift is None:
        laid = initial.fish[0] * fit.column("eggs_per_female")
        usual_eggs = np.log(np.median(laid[calendar.spawning_rows(calendar.egg_years)].sum(axis=0)))
        smolts = np.log(initial.run[calendar.rows("smolt")]).mean()
        level = coordinate("recruitment_level_coordinate", smolts, 1.0)
        crowding = coordinate("crowding_coordinate", np.float64(0), 1.0)
    else:  # The eggs and the parr are unsure too, so the curve is centred on them.
        usual_eggs = pt.log(eggs).mean()
        level = coordinate("recruitment_level_coordinate", np.float64(0), 0.1)
        crowding = _stretched(coordinate("crowding_coordinate", np.float64(0), 1.0))
        curve = pt.softplus(-crowding) - pt.softplus(usual_eggs - pt.log(eggs) - crowding)
        level += (log_parr - curve).mean()
    logit_survival = level - usual_eggs + pt.softplus(crowding)
    survival, capacity = pt.sigmoid(logit_survival), pt.exp(level + pt.softplus(-crowding))
    return Transformed(survival, pt.log(survival * (1 - survival))), _from_logs(capacity)


def recruitment_level(
    fit: Setup, deviation: Tensor, sd: Tensor, persistence: Tensor | None
) -> WalkCentring:
    exact = np.full(len(fit.calendar.egg_years), np.inf)
    return level_centring(Centring(deviation, exact), sd, persistence)


def smolt_sexes(fit: Setup) -> Centring:
    return fit.initial.smolt_sexes(adults_sexed=not fit.series.sexes_assumed)


@dataclass(frozen=True)
class YoungFish:
    """Shares are by year and smolt age. The first smolt years have no cohorts behind them."""

    log_parr: Transformed
    cohort_ages: Transformed
    first_smolts: Transformed
    first_ages: Transformed


def _log_smolts_from_catches(
    fit: Setup, recruitment_sd: Tensor, centring: Centring | None
) -> Tensor:
    """Catches leave the smolts unsure, and closures unknown, so they lean on their neighbours."""
    initial, rows = fit.initial, fit.calendar.return_rows(fit.calendar.smolt_years)
    weights = initial.run[rows] / initial.sea_survival[:, None] / initial.post_smolts
    known = np.isfinite(initial.variance[rows])
    variance = (weights**2 * np.minimum(initial.variance[rows], 1)).sum(axis=0)
    precision = (weights * known).sum(axis=0) ** 2 / variance
    estimate = np.log(initial.run[fit.calendar.rows("smolt")]) + run_shifts.of_smolts(fit)
    weight = np.minimum(precision, 4)
    mean = (weight * estimate).sum() / weight.sum() + np.zeros(len(weight))
    sd = pt.sqrt((recruitment_sd**2 + _LEVEL_STEP**2) / (1 - _AUTOCORRELATION**2))
    centring = centring or Centring(estimate, precision)
    return centred_coordinate(
        "log_smolts_coordinate", mean, sd, "smolt_year", _AUTOCORRELATION, centring=centring
    )


def young_fish(
    fit: Setup, age_weights: np.ndarray, recruitment_sd: Tensor, centring: Centring | None
) -> YoungFish:
    """Each year's smolts, regrouped by cohort. Onto log totals and odds, the Jacobian is one.

    `age_weights` are those of the Dirichlet prior on a cohort's ages. Any `centring` is that of
    the log smolts, where they follow from catches.
    """
    calendar, series, initial, usual = fit.calendar, fit.series, fit.initial, fit.series.usual_ages
    ages, years = calendar.cohorts.shape
    smolts = np.log(initial.run[:years])
    if fit.run_shift is None or series.counts_smolts:
        log_smolts = coordinate("log_smolts_coordinate", smolts, 0.1, "smolt_year")
    else:
        log_smolts = _log_smolts_from_catches(fit, recruitment_sd, centring)
    shift = run_shifts.of_smolts(fit)
    if ages == 1:
        ones = (Transformed(pt.as_tensor(np.ones(shape))) for shape in ((years, 1), 0, (0, 1)))
        return YoungFish(Transformed(log_smolts), *ones)

    shares = (series.ages[:years] + 4 * usual + 0.01).T
    shares /= shares.sum(axis=0)
    commonest = usual.argmax()
    others = np.delete(np.arange(ages), commonest)
    # A cohort's smolts that leave in the first years, or after the last, are counted in no year.
    first = len(calendar.first_smolt_years)
    leaving = np.arange(years) - calendar.cohorts[:, :1]
    uncounted = (leaving < first) | (leaving >= years)
    start = np.take_along_axis(smolts + np.log(shares), np.minimum(leaving, years - 1), axis=1)
    pm.modelcontext(None).add_coords(
        {
            "rarer_smolt_age": np.array(calendar.smolt_ages)[others],
            "uncounted_class": np.arange(uncounted.sum()),
        }
    )
    odds = np.log(shares[others] / shares[commonest])
    odds = coordinate("smolt_age_coordinate", odds, 0.1, ("rarer_smolt_age", "smolt_year"))
    rest = coordinate("uncounted_smolts_coordinate", start[uncounted], 0.3, "uncounted_class")

    younger, older = pt.exp(odds[:commonest]), pt.exp(odds[commonest:])
    weights = pt.concatenate([younger, np.ones((1, years)), older])
    by_year = weights * (pt.exp(log_smolts) / weights.sum(axis=0))
    # The prior on ages ties an uncounted class to the rest of its cohort. So it moves with them,
    # as far as cohorts differ by more than that prior lets their ages differ.
    classes = np.arange(ages)[:, None], np.minimum(leaving, years - 1)
    counted = by_year[classes] * ~uncounted
    change = pt.log(counted.sum(axis=0)) - np.log((np.exp(start) * ~uncounted).sum(axis=0))
    tie = (age_weights @ uncounted) * (age_weights @ ~uncounted) / age_weights.sum()
    following = smolts.var() * tie / (1 + smolts.var() * tie)
    rest = pt.exp(rest + (shift + following * (change - shift))[np.nonzero(uncounted)[1]])
    by_cohort = counted + in_places(rest, uncounted)
    early = by_year[:, :first]
    parr, first_smolts = by_cohort.sum(axis=0), early.sum(axis=0)
    return YoungFish(
        log_parr=Transformed(pt.log(parr)),
        cohort_ages=_from_logs((by_cohort / parr).T),
        first_smolts=_from_logs(first_smolts),
        first_ages=_from_logs((early / first_smolts).T),
    )
