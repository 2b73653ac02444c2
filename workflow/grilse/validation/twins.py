"""Simulated twins of a fitted river: its parameters, growth, errors and sample sizes."""

from dataclasses import dataclass, replace

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import xarray as xr

from grilse.config.fits import FitSettings
from grilse.fits.observations import Truth, observe
from grilse.fits.observed import as_columns
from grilse.lifecycle.forward import Conditions
from grilse.prepare.series import Series
from grilse.sampling.draws import one_draw
from grilse.scenarios.fitted_river import FittedRiver
from grilse.simulate.history import History, live


@dataclass(frozen=True)
class Twin:
    series: Series
    parameters: dict[str, float]
    history: History


def _mirrored(length: int, own: int) -> np.ndarray:
    """Which of a river's own years stands for each year of a series of another length.

    A longer series runs the years forwards and then backwards, so growth keeps its trends and
    has no jumps.
    """
    place = np.arange(length) % (2 * own)
    return np.minimum(place, 2 * own - 1 - place)


def _stretched(series: Series, years: np.ndarray) -> Series:
    own, rows = series.calendar, []
    for stage in own.stages:
        index = own.rows(stage)
        rows += [*index[: -len(own.smolt_years)], *index[-len(own.smolt_years) :][years]]
    longer = Series.blank(replace(own, last=own.first + len(years) - 1)).table["year"]
    return Series(series.table.loc[rows].reset_index(drop=True).assign(year=longer))


def _observed(history: History, series: Series, settings: FitSettings, seed: int) -> Series:
    """The series with new observations wherever it has any."""
    ages = history.smolt_ages[:, series.smolt_year_places]
    with pm.Model(coords={"smolt_age": series.calendar.smolt_ages}) as model:
        truth = Truth(*map(pt.as_tensor, (history.fish, history.exploitation, ages)))
        observe(truth, series, settings.observation)
    drawn = {name: x[None] for name, x in one_draw(model.observed_RVs, seed).items()}
    new = as_columns(drawn, series, settings.observation)
    return Series(
        series.table.assign(
            **{n: series.table[n].mask(np.isfinite(x[0]), x[0]) for n, x in new.items()}
        )
    )


def twin_of(
    fit: xr.DataTree, rng: np.random.Generator, h2: float | None = None, length: int | None = None
) -> Twin:
    """A new history from one posterior draw, with `h2` in place of the draw's own if given."""
    sizes = fit["posterior"].sizes
    fitted = FittedRiver.of(fit, rng.integers(sizes["chain"] * sizes["draw"], size=1))
    draws = fitted.draws
    parameters = {**fitted.river.parameters, **({} if h2 is None else {"h2": np.array([h2])})}
    years, conditions = _mirrored(length or fitted.years, fitted.years), list[Conditions]()
    for time, year in enumerate(years):
        past = fitted.past(year)
        new = fitted.chance(conditions[-1] if time else None, dict(past.exploitation), rng)
        kept = ["growth", "eggs_per_female", "survival_effect", "maturation_effect"]
        kept += ["smolts", "smolt_ages"] * int(time == year)
        conditions.append(replace(new, **{name: getattr(past, name) for name in kept}))
    history = live(
        replace(fitted.river, parameters=parameters), fitted.stock(0), draws.known, conditions
    )
    series = _observed(
        history, _stretched(draws.series, years), draws.settings, int(rng.integers(2**32))
    )
    return Twin(
        series, {n: value.item() for n, value in parameters.items() if value.ndim == 1}, history
    )


def for_refit(settings: FitSettings, draws: int, seed: int) -> FitSettings:
    """Shorter chains and a lower bar: a replicate needs a median and a 90% interval, no more."""
    bar = {"max_rhat": 1.05, "min_ess_bulk": draws / 5, "min_ess_tail": draws / 5}
    shorter = {"chains": 2, "draws": draws, "tune": min(settings.sampler.tune, 200), "attempts": 2}
    return settings.model_copy(
        update={"sampler": settings.sampler.model_copy(update=bar | shorter), "seed": seed}
    )
