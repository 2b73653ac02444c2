"""Simulated twins of a fitted river: its parameters, growth, errors and sample sizes."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from grilse.biology import STAGES
from grilse.config.fits import FitSettings
from grilse.fits.posterior import series_of, settings_of
from grilse.fits.replicates import replicate
from grilse.prepare.series import Series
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
    own, table, rows = len(series.smolt_years), series.table, []
    for stage in STAGES:
        index = table.index[table["stage"] == stage].to_numpy()
        rows += [*index[:-own], *index[-own:][years]]
    first = series.smolt_years[0]
    calendar = Series.blank(first, first + len(years) - 1).table["year"]
    return Series(table.loc[rows].reset_index(drop=True).assign(year=calendar))


def twin_of(
    fit: xr.DataTree, rng: np.random.Generator, h2: float | None = None, length: int | None = None
) -> Twin:
    """A new history from one posterior draw, with `h2` in place of the draw's own if given."""
    sizes = fit["posterior"].sizes
    fitted = FittedRiver.of(fit, rng.integers(sizes["chain"] * sizes["draw"], size=1))
    parameters = {**fitted.river.parameters, **({} if h2 is None else {"h2": np.array([h2])})}
    years, conditions = _mirrored(length or fitted.years, fitted.years), []
    for time, year in enumerate(years):
        past = fitted.past(year)
        new = fitted.chance(past.exploitation, rng)
        if time == 0:
            new = replace(new, smolts=past.smolts, age1_share=past.age1_share)
        conditions.append(replace(new, growth=past.growth, eggs_per_female=past.eggs_per_female))
    history = live(replace(fitted.river, parameters=parameters), fitted.stock(0), conditions)

    series = _stretched(series_of(fit), years)
    observed = replicate(history.truth, series, settings_of(fit).observation, rng)
    table = series.table.assign(
        **{
            name: series.table[name].mask(np.isfinite(new[0]), new[0])
            for name, new in observed.items()
        }
    )
    return Twin(Series(table), {name: value.item() for name, value in parameters.items()}, history)


def for_refit(settings: FitSettings, draws: int, seed: int) -> FitSettings:
    """Shorter chains and a lower bar: a replicate needs a median and a 90% interval, no more."""
    bar = {"max_rhat": 1.05, "min_ess_bulk": draws / 5, "min_ess_tail": draws / 5}
    shorter = {"chains": 2, "draws": draws, "tune": min(settings.sampler.tune, 200), "attempts": 2}
    return settings.model_copy(
        update={"sampler": settings.sampler.model_copy(update=bar | shorter), "seed": seed}
    )
