"""Forecasts from a past year, made of nothing but the data up to it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from grilse.assessment.advice_tables import current_state_of
from grilse.assessment.forecast import Forecasts, forecast_draws
from grilse.config.fits import ASSESSMENT
from grilse.config.top_level import Config
from grilse.errors import GrilseError
from grilse.fits.assemble import assemble, choose_abundance
from grilse.fits.fitting import fit_life_cycle
from grilse.fits.refits import for_refit
from grilse.inputs import evidence
from grilse.inputs.life_history import MIN_ESTIMATES, Evidence
from grilse.inputs.pooling import as_modelled
from grilse.lifecycle.variants import variant_named
from grilse.prepare.fecundity import fecundity_tables
from grilse.prepare.series import Series
from grilse.prepare.traps import fit_traps, trap_tables
from grilse.sampling.seeds import seed_for
from grilse.tables.files import Tables
from grilse.tables.intervals import interval
from grilse.validation.baselines import simple_forecasts
from grilse.validation.catch_forecasts import catch_forecasts
from grilse.validation.refit_estimates import estimates_of
from grilse.validation.scores import crps

LEAST_YEARS = 8  # Of 1SW counts behind a forecast


class Hindcast(NamedTuple):
    forecasts: pd.DataFrame
    estimates: pd.DataFrame  # Of the years that the refit saw


def known_in(tables: Tables, last_year: int) -> Tables:
    """Each table without its later rows. Egg counts, and rates for all years, have none."""
    cut = {}
    for name, table in tables.items():
        years = table.get("year", table.get("smolt_year"))
        if len(rows := table if years is None else table[~(years > last_year)]):
            cut[name] = rows
    return cut


def _series(tables: Tables, whole: Series, config: Config, seed: int) -> Series | None:
    """The workflow's own preparation, since its models of traps and lengths pool over years."""
    tables = {name: table for name, table in tables.items() if name != "growth"}
    known = Evidence(tables, config.fallback, whole.kind.limited_to(tables), whole.size_classes)
    first = config.first_smolt_year
    usable = known.runs.loc[known.runs["year"] > (first or 0), "stage"].value_counts()
    if usable.get("1SW", 0) < LEAST_YEARS or usable.get("2SW", 0) < MIN_ESTIMATES:
        return None
    history = known.history_of_all_years(first)
    given = len(tables["abundance"].dropna(subset="mean")) if "abundance" in tables else 0
    needed = config.abundance_from == "trap" or given < len(evidence.estimated(tables))
    if needed and "trap" in tables and len(trap := evidence.informative(tables["trap"])):
        tables = tables | trap_tables(fit_traps(trap, config.traps, config.sampler, seed))
    if "fish" in tables:
        tables = tables | fecundity_tables(tables, config.fecundity, seed)
    abundance = choose_abundance(tables, config.abundance_from)
    return assemble(tables, abundance, history, config.fallback)[0]


def observations(series: Series, config: Config) -> Tables:
    """The runs that were counted and, where catches are evidence, the fish that were caught."""
    rows, counted = (
        series.table[["year", "stage"]],
        series.counted_runs(config.rates.release_mortality),
    )
    sd = np.where(
        np.isnan(series.column("mean")), series.column("spawners_sd"), series.column("sd")
    )
    return {
        "run": rows.assign(mean=counted, sd=sd).dropna(subset="mean"),
        "catch": rows.assign(mean=series.fish_caught, sd=np.nan)[series.catch_is_evidence],
    }


def _scored(
    seen: pd.DataFrame, forecasts: Forecasts, past: pd.DataFrame, last_year: int
) -> Iterator[dict]:
    for run in seen[seen["year"] > last_year].to_dict("records"):
        year, stage = run["year"], run["stage"]
        if (draws := forecasts.get(year, {}).get(stage)) is None:
            continue
        error = np.sqrt(np.log1p((run["sd"] / run["mean"]) ** 2)) if run["mean"] else np.nan
        for method, values in [(ASSESSMENT, draws), *simple_forecasts(past, stage, year)]:
            yield (
                {"last_year": last_year, "year": year, "stage": stage, "observed": run["mean"]}
                | interval(values)
                | {"crps": crps(values, run["mean"]), "observation_error": error, "method": method}
            )


def hindcast(tables: Tables, whole: Series, config: Config, back: int) -> Hindcast:
    """Refit to `back` years before the last observation of adults. Too few years give no rows.

    `whole` is the series of all the data, and serves only to score the forecasts.
    """
    settings = config.fit_settings(ASSESSMENT)
    variant = variant_named(settings.variant)
    if variant.uses_growth or variant.uses_parents:
        raise GrilseError(
            f"fits.{ASSESSMENT}.variant: `hindcast` cannot refit a model of growth or of parents. "
            "Use `baseline` there."
        )
    adults = whole.table[whole.is_observed & (whole.table["stage"] != "smolt")]
    last_year = int(adults["year"].max()) - back
    seed = seed_for(config.seed, "hindcast", last_year)
    if (series := _series(known_in(tables, last_year), whole, config, seed)) is None:
        return Hindcast(pd.DataFrame(), pd.DataFrame())
    fit = fit_life_cycle(series, for_refit(settings, config.hindcast.draws, seed), checks=False)
    state, later = current_state_of(fit, config.advice), observations(whole, config)
    forecasts = {"run": forecast_draws(state, seed)}
    if "share_caught" in state.fitted.draws:
        forecasts["catch"] = catch_forecasts(
            state, forecasts["run"], np.random.default_rng([seed, 1])
        )
    past, rows = observations(series, config), []
    for name, predicted in forecasts.items():
        seen = as_modelled(later[name], series.calendar.adults).dropna(subset="mean")
        rows += [
            row | {"observation": name} for row in _scored(seen, predicted, past[name], last_year)
        ]
    scored = pd.DataFrame(rows).assign(converged=bool(fit.attrs["converged"]))
    return Hindcast(scored, estimates_of(state))
