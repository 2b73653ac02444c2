"""Rivers of individual fish, monitored about as well as the Scorff is."""

from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from grilse.config.model import Config
from grilse.fits.refits import for_refit
from grilse.fits.run import fit_life_cycle
from grilse.inputs.fitted_years import fitted_years
from grilse.prepare.assemble import assemble, choose_abundance
from grilse.prepare.series import Series
from grilse.reading.problems import FileFindings, Findings
from grilse.simulate.individuals import Population
from grilse.tables.files import Tables

FIRST_YEAR = 1995
_CV = {"smolt": 0.08, "1SW": 0.07, "2SW": 0.16, "3SW": 0.25, "repeat": 0.16}


def monitored(census: pd.DataFrame, river: Population, rng: np.random.Generator) -> Tables:
    """Input tables. Up to 40 fish a run are sexed, and 300 smolts aged."""
    rows = census.assign(year=census["year"] + FIRST_YEAR)
    key, run, cv = rows[["year", "stage"]], rows["females"] + rows["males"], rows["stage"].map(_CV)
    mean, smolts = run * rng.lognormal(0, cv), rows["stage"] == "smolt"
    sexed = np.minimum(40, run // 3)
    females = rng.hypergeometric(rows["females"], rows["males"], sexed)
    ages = rows[smolts].filter(regex=r"^age\d")
    ages[:] = [rng.multivariate_hypergeometric(x, min(x.sum(), 300)) for x in ages.to_numpy()]
    return {
        "abundance": key.assign(mean=mean, sd=mean * cv),
        "sexing": key.assign(females=females, males=sexed - females),
        "smolt_age": key[smolts][["year"]].assign(aged=ages.sum(axis="columns")).join(ages),
        "catches": rows.loc[~smolts, ["year", "stage", "catch"]],
        "eggs": key[~smolts].assign(eggs_per_female=rows["stage"].map(river.eggs)),
    }


def series_of_all_years(tables: Tables, config: Config) -> Series:
    report = FileFindings(Findings(), "")
    years = fitted_years(tables, config.window, config.fallback, config.size_classes, report)
    assert years, report.findings.errors
    runs = choose_abundance(tables, "table")
    return assemble(tables, runs, years.all_years, config.fallback, True)[0]


def short_fit(tables: Tables, name: str, config: Config, seed: int) -> xr.DataTree:
    settings = for_refit(config.fit_settings(name), config.hindcast.draws, seed)
    return fit_life_cycle(series_of_all_years(tables, config), settings, checks=False)


def on_two_cores(job: Callable[[Any], Any], arguments: Iterable[Any]) -> list[Any]:
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        return list(pool.map(job, arguments))
