"""Replicates of a fitted river, made of individual fish: like it in size, ages and variation."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from grilse.biology import REPEAT
from grilse.prepare.series import Series
from grilse.projection.current_state import typical
from grilse.projection.fitted_river import FittedRiver
from grilse.simulate.individuals import Gene, Population, Weather, lives, wander
from grilse.validation.design import LASTING_CHANGES
from grilse.validation.monitored_like import monitored_like

_MOST_SMOLTS = 100_000  # A larger river is simulated at this size.
_LEAST_RESILIENCE = (
    3  # An egg's survival in an empty river over its usual, so that replicates persist
)


@dataclass(frozen=True)
class Replicate:
    series: Series
    smolts: pd.DataFrame  # The truth of each smolt year


def stretched(series: Series, length: int) -> Series:
    """The series at another length. Its middle years run forwards and backwards to fill it."""
    calendar, rows = series.calendar, []
    years = len(calendar.smolt_years)
    # The last years stay the last, because some of their fish have yet to be counted.
    tail = min(3, years // 2)
    place = np.arange(length - tail) % (2 * (years - tail))
    chosen = [*np.minimum(place, 2 * (years - tail) - 1 - place), *range(years - tail, years)]
    for stage in calendar.stages:
        index = calendar.rows(stage)
        rows += [*index[:-years], *index[-years:][chosen]]
    longer = Series.blank(replace(calendar, last=calendar.first + length - 1)).table["year"]
    return Series(series.table.loc[rows].reset_index(drop=True).assign(year=longer))


def _population(fitted: FittedRiver, h2: float, gene: Gene | None) -> Population:
    draws, yearly, calendar = fitted.draws, fitted.yearly, fitted.river.calendar
    smolts, eggs = (np.median(typical(draws[name])) for name in ("smolts", "eggs"))
    egg_survival = max(np.median(draws["egg_survival"]), _LEAST_RESILIENCE * smolts / eggs)
    size = min(smolts, _MOST_SMOLTS)
    second = yearly.get("logit_second_maturation", np.array(np.inf))
    return Population(
        smolts=size,
        egg_survival=egg_survival,
        capacity=size / (1 - smolts / eggs / egg_survival),
        smolt_ages=dict(zip(calendar.smolt_ages, fitted.river.usual_ages, strict=True)),
        female_share=yearly["female_share"].mean(),
        maturing=tuple(np.median(draws["maturation"], axis=(1, 2))),
        waiting_twice=expit(-np.median(second)),
        sea_survival=tuple(draws.settings.rates.sea_survival().values()),
        repeat_survival=yearly["repeat_survival"].mean() if REPEAT in calendar.adults else 0,
        eggs={stage: per_female.item() for stage, per_female in fitted.recent_fecundity.items()},
        h2=h2,
        parr_share=draws.settings.genetics.parr_share,
        gene=gene,
    )


def _weather(
    fitted: FittedRiver, years: int, environment: str, rng: np.random.Generator
) -> Weather:
    """Maturation varies as much as the river's did, but in the way that `environment` names."""
    yearly, exploitation = fitted.yearly, fitted.draws["exploitation"]

    def yearly_sd(values: np.ndarray) -> np.ndarray:
        return np.median(values.std(axis=-2, ddof=1), axis=-1)

    probit = ndtri(fitted.draws["maturation"].clip(1e-9, 1 - 1e-9))
    female, male = (probit - probit.mean(axis=1, keepdims=True)) / yearly_sd(probit)[:, None, None]
    alike = np.clip(np.mean(female * male), 0, 1)
    shared, *by_sex = (wander(environment, years, 1, rng) for _ in range(3))
    if environment in LASTING_CHANGES:  # The worst case: it goes the way that selection points.
        selected = np.median(np.diff(yearly["breeding_value"], axis=0).sum(axis=0))
        shared, by_sex, alike = np.sign(selected) * shared, [0 * shared] * 2, 1
    survival = yearly["survival_effect"] + yearly["survival_deviation"]
    survival += fitted.river.parameters["survival_mean"]
    rates = np.median(exploitation, axis=-1)
    return Weather(
        np.exp(
            wander("independent", years, float(yearly_sd(yearly["recruitment_deviation"])), rng)
        ),
        expit(survival.mean() + wander("autocorrelated", years, float(yearly_sd(survival)), rng)),
        yearly_sd(probit)[:, None]
        * (np.sqrt(alike) * shared + np.sqrt(1 - alike) * np.array(by_sex)),
        {
            stage: rng.choice(known[np.isfinite(known)], years)
            for stage, known in zip(fitted.river.calendar.adults, rates, strict=True)
        },
    )


def replicate_of(
    fitted: FittedRiver,
    rng: np.random.Generator,
    h2: float = 0.0,
    environment: str = "independent",
    gene: Gene | None = None,
    length: int | None = None,
) -> Replicate:
    series = stretched(fitted.draws.series, length or fitted.years)
    river, calendar = _population(fitted, h2, gene), series.calendar
    first, last = series.table["year"].agg(["min", "max"])
    weather = _weather(fitted, river.founding_years + last - first + 1, environment, rng)
    if gene:  # It widens the liabilities, so the years must vary more to move the shares as much.
        shares = np.array([(1 - gene.frequency) ** 2, 0, gene.frequency**2])
        shares[1] = 1 - shares.sum()
        widths = [np.sqrt(1 + np.cov(d, aweights=shares, ddof=0)) for d in gene.delay.values()]
        weather = replace(weather, maturation=weather.maturation * np.array(widths)[:, None])
    census = lives(river, weather, rng)
    census["year"] += first
    smolts = census.query("stage == 'smolt'").set_index("year").loc[calendar.smolt_years]
    mortality = fitted.draws.settings.rates.release_mortality
    return Replicate(monitored_like(series, census, river, mortality, rng), smolts)
