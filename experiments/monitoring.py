"""Short fits of a river's tables, two at a time."""

from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import xarray as xr

from grilse.config.top_level import Config
from grilse.fits.assemble import assemble, choose_abundance
from grilse.fits.fitting import fit_life_cycle
from grilse.fits.refits import for_refit
from grilse.inputs.fitted_years import fitted_years
from grilse.prepare.series import Series
from grilse.reading.problems import FileFindings, Findings
from grilse.tables.files import Tables


def series_of_all_years(tables: Tables, config: Config) -> Series:
    report = FileFindings(Findings(), "")
    years = fitted_years(tables, config.window, config.fallback, config.size_classes, report)
    assert years, report.findings.errors
    runs = choose_abundance(tables, "table")
    series = assemble(tables, runs, years.all_years, config.fallback, True)[0]
    return series.with_sizes(tables["sizes"]) if "sizes" in tables else series


def short_fit(tables: Tables, name: str, config: Config, seed: int) -> xr.DataTree:
    settings = for_refit(config.fit_settings(name), config.hindcast.draws, seed)
    return fit_life_cycle(series_of_all_years(tables, config), settings, checks=False)


def on_two_cores(job: Callable[[Any], Any], arguments: Iterable[Any]) -> list[Any]:
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        return list(pool.map(job, arguments))
