"""Forecasts from a past year, made of nothing but the data up to it."""

import numpy as np
import pandas as pd

from grilse.assessment.forecast import forecast_draws
from grilse.assessment.tables import present_of
from grilse.config.fits import ASSESSMENT
from grilse.config.model import Config
from grilse.errors import GrilseError
from grilse.fits.refits import for_refit
from grilse.fits.run import fit_life_cycle
from grilse.inputs.check import estimated, informative
from grilse.inputs.life_history import MIN_ESTIMATES, history_of_all_years
from grilse.lifecycle.variants import variant_named
from grilse.prepare.assemble import as_modelled, assemble, choose_abundance
from grilse.prepare.fecundity import fecundity_tables
from grilse.prepare.series import Series
from grilse.prepare.traps import fit_traps, trap_tables
from grilse.sampling.seeds import seed_for
from grilse.tables.files import Tables
from grilse.tables.intervals import interval
from grilse.validation.baselines import simple_forecasts
from grilse.validation.scores import crps

LEAST_YEARS = 8  # Of 1SW counts behind a forecast


def known_in(tables: Tables, last_year: int) -> Tables:
    """Each table without its later rows. Egg counts have no year, and are kept."""
    cut = {}
    for name, table in tables.items():
        years = table.get("year", table.get("smolt_year"))
        if len(rows := table if years is None else table[years <= last_year]):
            cut[name] = rows
    return cut


def _series(tables: Tables, config: Config, seed: int) -> Series | None:
    """The workflow's own preparation, since its models of traps and lengths pool over years."""
    if not {"abundance", "trap"} & set(tables):
        return None
    tables = {name: table for name, table in tables.items() if name != "growth"}
    runs, first = estimated(tables), config.first_smolt_year
    usable = runs.loc[runs["year"] > (first or 0), "stage"].value_counts()
    if usable.get("1SW", 0) < LEAST_YEARS or usable.get("2SW", 0) < MIN_ESTIMATES:
        return None
    history = history_of_all_years(tables, runs, first, config.fallback)
    given = len(tables["abundance"].dropna(subset="mean")) if "abundance" in tables else 0
    needed = config.abundance_from == "trap" or given < len(runs)
    if needed and "trap" in tables and len(trap := informative(tables["trap"])):
        tables = tables | trap_tables(fit_traps(trap, config.traps, config.sampler, seed))
    if "fish" in tables:
        tables = tables | fecundity_tables(tables, config.fecundity, seed)
    abundance = choose_abundance(tables, config.abundance_from)
    return assemble(tables, abundance, history, config.fallback)[0]


def hindcast(tables: Tables, runs: pd.DataFrame, config: Config, back: int) -> pd.DataFrame:
    """Forecast from `back` years before the last count of adults. Too few data give no rows.

    `runs` holds the estimates from all the data, and serves only to mark the forecasts.
    """
    settings = config.fit_settings(ASSESSMENT)
    variant = variant_named(settings.variant)
    if variant.uses_growth or variant.uses_parents:
        raise GrilseError(
            f"fits.{ASSESSMENT}.variant: `hindcast` cannot refit a model of growth or of parents. "
            "Use `baseline` there."
        )
    last_year = int(runs.loc[runs["stage"] != "smolt", "year"].max()) - back
    seed = seed_for(config.seed, "hindcast", last_year)
    if (series := _series(known_in(tables, last_year), config, seed)) is None:
        return pd.DataFrame()
    fit = fit_life_cycle(series, for_refit(settings, config.hindcast.draws, seed), checks=False)
    seen = as_modelled(runs, series.calendar.adults).dropna(subset="mean")
    forecasts, rows = dict(forecast_draws(present_of(fit, config.advice), seed)), []
    for run in seen[seen["year"] > last_year].to_dict("records"):
        year, stage = run["year"], run["stage"]
        if (draws := forecasts.get(year, {}).get(stage)) is None:
            continue
        error = np.sqrt(np.log1p((run["sd"] / run["mean"]) ** 2)) if run["mean"] else np.nan
        rows += [
            {"last_year": last_year, "year": year, "stage": stage, "observed": run["mean"]}
            | interval(values)
            | {"crps": crps(values, run["mean"]), "observation_error": error, "method": method}
            for method, values in [(ASSESSMENT, draws), *simple_forecasts(series, stage, year)]
        ]
    return pd.DataFrame(rows).assign(converged=bool(fit.attrs["converged"]))
