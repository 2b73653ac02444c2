"""The life cycle in the sampler's coordinates. Nothing here changes the posterior.

The coordinates are nearly independent because they follow what is counted (smolts by year,
returns, catches) and not what is causal (parr by cohort, survival, exploitation).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from scipy.special import logit

from grilse.arrays import Array, in_places
from grilse.biology import REPEAT, SEXES
from grilse.fits.initial_values import InitialValues
from grilse.fits.setup import Setup
from grilse.lifecycle import transitions
from grilse.lifecycle.calendar import ByStage, Years
from grilse.lifecycle.maturation import Parameters, Residuals, over_smolt_ages
from grilse.lifecycle.parents import Parents, Spawners, before_selection
from grilse.prepare.series import Series
from grilse.sampling.distributions import (
    Dims,
    Near,
    coordinate,
    normal,
    numbers_of,
    precision_of_mean,
)
from grilse.sampling.recursion import recursion

_BEND = 0.1
_LIKENESS, _SHIFTS = 0.75, 0.15  # Roughly, of log smolts in neighbouring years, and of their level


def _return_shifts(fit: Setup) -> Array:
    """By sea age and smolt year, how far the share caught moves the log runs."""
    rows = fit.calendar.return_rows(fit.calendar.smolt_years)
    return np.zeros(rows.shape) if fit.run_shift is None else fit.run_shift[rows]


def _mean_shift(fit: Setup, ages: slice) -> Array:
    """The same for each smolt year's fish of these sea ages together."""
    initial = fit.initial
    fish = (
        initial.run[fit.calendar.return_rows(fit.calendar.smolt_years)]
        / initial.sea_survival[:, None]
    )
    return (_return_shifts(fit)[ages] * (fish[ages] / fish[ages].sum(axis=0))).sum(axis=0)


def smolt_shift(fit: Setup) -> Array:
    """Smolts that were not counted move with their returns."""
    return _mean_shift(fit, slice(None)) * float(not fit.series.counts_smolts)


def maturation_shift(fit: Setup) -> Array:
    return _return_shifts(fit)[0] - _mean_shift(fit, slice(1, None))


def near_second_maturation(fit: Setup) -> Near:
    initial, shifts = fit.initial.second_maturation, _return_shifts(fit)
    return Near(initial.estimate + shifts[1] - shifts[2], initial.precision)


def _stretched(crowding: Array) -> Array:
    """All very crowded rivers look alike, so the sampler may cross that range in longer steps."""
    pm.Potential("crowding_jacobian", pt.log1p(2 * pt.sigmoid(2 * crowding)))
    return crowding + pt.softplus(2 * crowding)


def stock_recruit(fit: Setup, eggs: Array, log_parr: Array) -> tuple[Array, Array]:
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
    else:  # The eggs and the parr are unsure too, so the curve is placed through them.
        usual_eggs = pt.log(eggs).mean()
        level = coordinate("recruitment_level_coordinate", np.float64(0), 0.1)
        crowding = _stretched(coordinate("crowding_coordinate", np.float64(0), 1.0))
        curve = pt.softplus(-crowding) - pt.softplus(usual_eggs - pt.log(eggs) - crowding)
        level += (log_parr - curve).mean()
    logit_survival = level - usual_eggs + pt.softplus(crowding)
    survival = pm.Deterministic("egg_survival", pt.sigmoid(logit_survival))
    return survival, pm.Deterministic("capacity", pt.exp(level + pt.softplus(-crowding)))


@dataclass(frozen=True)
class Freshwater:
    """Shares are by year and smolt age. The first smolt years have no cohorts behind them."""

    log_parr: Array
    cohort_ages: Array
    first_smolts: Array
    first_ages: Array


def _placed_smolts(fit: Setup, recruitment_sd: Array) -> Array:
    """Catches leave the smolts unsure, and closures unknown, so they lean on their neighbours."""
    initial, rows = fit.initial, fit.calendar.return_rows(fit.calendar.smolt_years)
    weights = initial.run[rows] / initial.sea_survival[:, None] / initial.post_smolts
    known = np.isfinite(initial.variance[rows])
    variance = (weights**2 * np.minimum(initial.variance[rows], 1)).sum(axis=0)
    precision = (weights * known).sum(axis=0) ** 2 / variance
    estimate = np.log(initial.run[fit.calendar.rows("smolt")]) + smolt_shift(fit)
    weight = np.minimum(precision, 4)
    mean = (weight * estimate).sum() / weight.sum() + np.zeros(len(weight))
    sd = pt.sqrt((recruitment_sd**2 + _SHIFTS**2) / (1 - _LIKENESS**2))
    near = Near(estimate, precision)
    return normal("log_smolts_coordinate", mean, sd, near, "smolt_year", _LIKENESS, stand_in=True)


def freshwater(fit: Setup, age_weights: np.ndarray, recruitment_sd: Array) -> Freshwater:
    """Each year's smolts, regrouped by cohort. Onto log totals and odds, the Jacobian is one.

    `age_weights` are those of the Dirichlet prior on a cohort's ages.
    """
    calendar, series, initial, usual = fit.calendar, fit.series, fit.initial, fit.series.usual_ages
    ages, years = calendar.cohorts.shape
    smolts = np.log(initial.run[:years])
    if fit.run_shift is None or series.counts_smolts:
        log_smolts = coordinate("log_smolts_coordinate", smolts, 0.1, "smolt_year")
    else:
        log_smolts = _placed_smolts(fit, recruitment_sd)
    shift = smolt_shift(fit)
    if ages == 1:
        return Freshwater(log_smolts, np.ones((years, 1)), np.ones(0), np.ones((0, 1)))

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
    return Freshwater(pt.log(parr), (by_cohort / parr).T, first_smolts, (early / first_smolts).T)


def smolt_age_shift(initial: InitialValues, offsets: Array, smolt_ages: Array) -> Array:
    """What the smolt ages add to logit maturation. The data show the sum, not the parts."""
    usual = initial.usual_maturation
    return over_smolt_ages(usual[:, None] + offsets, smolt_ages) - usual


def inherited_maturation(
    fit: Setup,
    residuals: Residuals,
    parameters: Parameters,
    expected: Callable[[Parents], Array],
    sd: Array,
    persistence: Array | None,
    near: Near,
    dims: Dims,
) -> Array:
    """Logit maturation, placed around an expectation that depends on earlier maturation.

    Otherwise a small residual spread would make a funnel. The expectation is taken for parents
    that matured at the usual rate, and then corrected to first order.
    """
    calendar, mix, usual = fit.calendar, fit.series.usual_ages, fit.initial.usual_maturation
    before, after, early = _usual_parents(fit.initial, fit.series, usual)
    cohorts = np.maximum(calendar.cohorts, 0)
    mean = residuals.of(expected(Parents.of(before[:, cohorts], after[:, cohorts], mix[:, None])))
    own = normal("maturation_coordinate", mean, sd, near, dims, persistence, stand_in=True)

    # Parents before selection were smolts a year before they spawned. After it, the later ones
    # were smolts two years before.
    lags = np.zeros((2, calendar.smolt_ages[-1] + 3, 1))
    for age, share in zip(calendar.smolt_ages, mix, strict=True):
        lags[0, age + 1] += share
        lags[1, age + 1 : age + 3, 0] += share * np.array([1 - early, early])
    slopes = [term.slopes(parameters) for term in fit.variant.terms]
    slope = sum(each[when] * lags[when] for each in slopes for when in (0, 1))
    # How each residual's part enters the midparent, and how far it follows a change in that.
    spread = np.array([[fit.standard.sd[sex]] for sex in SEXES], float)
    loading = np.linalg.inv(residuals.weights).T @ (0.5 / spread)
    response = residuals.of(spread) / (1 + near.precision * sd**2)
    start = (loading * (own - residuals.of(usual))).sum(axis=0)
    gain = (loading * response).sum(axis=0)
    return own + response * ((recursion(start, slope * gain) - start) / gain)


def _usual_parents(
    initial: InitialValues, series: Series, usual: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """The parents' traits by egg year, had the fitted smolt years all matured at the usual rate."""
    calendar, fish = series.calendar, initial.fish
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


def _near_rate(log_rate: Array, precision: np.ndarray) -> Near:
    """A logit rate from its logarithm, bent smoothly near 1 so that any estimate will do."""
    rest = 1 - pt.exp(log_rate)
    odds = log_rate - pt.arcsinh(rest / _BEND) + np.arcsinh(1 / _BEND)
    return Near(odds, precision * (rest**2 + _BEND**2))


def _linear_rate(log_rate: Array, rate: np.ndarray, precision: np.ndarray) -> Near:
    """The same, to first order around an initial rate."""
    rate = np.minimum(rate, 0.8)
    odds = logit(rate) + (log_rate - np.log(rate)) / (1 - rate)
    return Near(odds, precision * (1 - rate) ** 2)


def survival_mean(fit: Setup, sd: Array, persistence: Array | None) -> Array:
    """Persistent years say little of their mean, and the less the more persistent they are."""
    if persistence is None:
        return fit.parameter("survival_mean")
    initial, years = fit.initial, len(fit.calendar.smolt_years)
    rate = np.minimum(initial.post_smolts / initial.run[fit.calendar.rows("smolt")], 0.8)
    near = Near(
        (logit(rate) + _mean_shift(fit, slice(None))).mean(),
        precision_of_mean(sd, persistence, years),
    )
    mean, prior_sd = numbers_of(fit.settings.priors.survival_mean)
    return normal("survival_mean", mean, prior_sd, near)


def near_survival(fit: Setup, potential: Array) -> Near:
    """From the returns, and those that there would be if every post-smolt survived."""
    calendar, initial = fit.calendar, fit.initial
    rows = calendar.return_rows(calendar.smolt_years)
    precision = 1 / initial.variance[rows]
    weights = precision / np.maximum(precision.sum(axis=0), 1e-9)
    log_rate = (
        weights * (pt.log(initial.run[rows] / potential.sum(axis=0)) + _return_shifts(fit))
    ).sum(axis=0)
    rate = initial.post_smolts / initial.run[calendar.rows("smolt")]
    return _linear_rate(log_rate, rate, precision.sum(axis=0))


def near_survival_level(yearly: Near) -> Near:
    """The same with the gaps bridged. It follows the smolts, as a level that fits closely must."""
    years, known = np.arange(len(yearly.precision)), np.flatnonzero(yearly.precision > 0)
    if not len(known):
        return Near(np.zeros(len(years)), np.full(len(years), 1e-9))
    bridges = np.stack([np.interp(years, known, each) for each in np.eye(len(known))], axis=1)
    return Near(pt.dot(bridges, yearly.estimate[known]), yearly.precision)


def run_sizes(initial: InitialValues, years: Years, fish: ByStage) -> Array:
    """The fish in these runs. Repeat spawners depend on fishing, so they keep initial values."""
    calendar = initial.calendar
    sizes = {stage: run.sum(axis=0) for stage, run in fish.items()}
    if REPEAT in years:
        sizes[REPEAT] = initial.run[calendar.rows(REPEAT)]
    return pt.concatenate([calendar.during(own, s, sizes[s]) for s, own in years.items()])


def near_exploitation(fit: Setup, years: Years, fish: ByStage) -> Near:
    """A known catch ties the rate to the run."""
    initial, rows = fit.initial, fit.calendar.rows_of(years)
    catch, error = fit.column("catch")[rows], fit.settings.observation.catch_log_sd
    variance = np.where(catch > 0, error**2, np.where(catch == 0, 2.0, np.inf))
    variance += np.where(fit.column("stage")[rows] == REPEAT, initial.variance[rows], 0)
    catch = np.where(catch > 0, catch, np.minimum(0.5, 0.3 * initial.run[rows]))
    return _near_rate(np.log(catch) - pt.log(run_sizes(initial, years, fish)), 1 / variance)


def near_repeat_survival(initial: InitialValues, first_time: Array) -> Near:
    """From each year's repeat spawners, and the first-time spawners of the year before."""
    calendar = initial.calendar
    rows, spawners = calendar.rows(REPEAT), initial.run * (1 - initial.exploitation)
    repeat, returning = spawners[rows[:-1]], initial.run[rows[1:]]
    rate = returning / (
        repeat + spawners[calendar.spawning_rows(calendar.spawning_years[:-1])].sum(0)
    )
    log_rate = np.log(returning) - pt.log(first_time + repeat)
    return _linear_rate(log_rate, rate, 1 / initial.variance[rows[1:]])
