"""The fish that escape the fishery, and those that come back to spawn again."""

from dataclasses import replace

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from grilse.biology import REPEAT
from grilse.fits.parameterisation import sea_coordinates
from grilse.fits.process.scaled_priors import first_run_prior
from grilse.fits.setup import Setup
from grilse.lifecycle import transitions
from grilse.lifecycle.calendar import ByStage
from grilse.lifecycle.parents import Spawners
from grilse.sampling.distributions import (
    dimension,
)
from grilse.sampling.recursion import carried_over
from grilse.sampling.tensors import Tensor, TensorOrArray


def first_time_spawners(fit: Setup, fish: ByStage, exploitation: ByStage) -> Spawners:
    """By spawning year (docs/model.md, eq. 20; Favreau 2022, eqs. 16–17)."""
    calendar, escaped, eggs = fit.calendar, [], []
    for age in calendar.sea_ages:
        survivors = transitions.escaping(fish[age], exploitation[age])
        eggs_per_female = fit.series.of(age, "eggs_per_female")
        escaped.append(calendar.during(calendar.spawning_years, age, survivors))
        eggs.append(calendar.during(calendar.spawning_years, age, eggs_per_female))
    return Spawners(pt.stack(escaped, axis=1), np.stack(eggs))


def with_repeat_spawners(
    fit: Setup, spawners: Spawners, exploitation: TensorOrArray
) -> tuple[Tensor, Spawners]:
    """The runs of repeat spawners by sex, and all the spawners (docs/model.md, eq. 20)."""
    calendar, by_class = fit.calendar, transitions.early_and_late(spawners.first_time)
    years = dimension("spawning_year", calendar.spawning_years[:-1])
    centring = sea_coordinates.repeat_survival(fit, by_class.sum(axis=(0, 1))[:-1])
    survival = pt.sigmoid(fit.logit_rate("repeat_survival", years, centring=centring))
    survival = pm.Deterministic("repeat_survival", survival, dims=years)

    # The first year's repeat spawners are like that year's other spawners in sex and class.
    log_mean, log_sd = first_run_prior(fit.series, fit.settings, calendar.rows(REPEAT)[0])
    first = pm.LogNormal("first_repeat_run", log_mean + fit.log_scale, log_sd)
    first = first * by_class[..., :1] / by_class[..., 0].sum()

    # A year's run has last year's first-time spawners and its repeat spawners, if they survived.
    back_once = pt.concatenate([first, survival * by_class[..., :-1]], axis=-1)
    back_again = pt.concatenate([[0], transitions.escaping(survival, exploitation[:-1])])
    dims = (
        "sex",
        dimension("first_return", ["1SW", "later"]),
        dimension("repeat_year", calendar.spawning_years),
    )
    returns = pm.Deterministic("repeat_returns", carried_over(back_once, back_again), dims=dims)
    escaped = transitions.escaping(returns, exploitation)
    eggs = fit.series.of(REPEAT, "eggs_per_female")
    return returns.sum(axis=1), replace(spawners, repeat=escaped, eggs_per_repeat_female=eggs)
