"""Simulated rivers and short fits that several test files use."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from grilse.assessment.advice_tables import assess
from grilse.config.fits import Fallback, FitSettings, Sampler
from grilse.config.loading import checked_config
from grilse.config.stages import Reading, Window
from grilse.fits.assemble import assemble, choose_abundance
from grilse.fits.fitting import fit_life_cycle
from grilse.fits.posterior import standard_from
from grilse.inputs.check import check_folder
from grilse.inputs.life_history import Evidence
from grilse.lifecycle.variants import variant_named
from grilse.pipeline.plan import Plan
from grilse.simulate.counts import count_tables
from grilse.simulate.gene_history import genotype_table
from grilse.simulate.river import Design, simulate_river
from grilse.tables.files import write_table

ROOT = Path(__file__).parents[2]
SHORT = Sampler(
    chains=2, tune=200, draws=300, attempts=1, max_rhat=1.2, min_ess_bulk=20, min_ess_tail=20
)
# Repeat spawners are then a fifth of the returns.
NORTHERN = {"smolt_ages": {3: 0.3, 4: 0.5, 5: 0.2}, "third_sea_age": 0.25, "repeat_survival": 0.22}


def unavailable(reason):
    """Skip, except in CI, where everything must run."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def checked(folder, fallback=None, river=None, reading=None):
    result = check_folder(folder, Reading(**reading or {}), Window(), fallback or Fallback(), river)
    assert result.findings.errors == []
    return result


def design_of(**changes):
    """Without year effects on length, which finished series would not show."""
    return Design(length_year_sd=0, **changes)


def annual_tables(**design):
    """A simulated river as finished annual series, with no field data to prepare."""
    river = simulate_river(design_of(**design))
    rows, rng = river.rows, np.random.default_rng(river.design.seed)
    tables = count_tables(rows, rng)
    del tables["trap"]
    cv = rows["stage"].map({"smolt": 0.08, "1SW": 0.07, "2SW": 0.16, "3SW": 0.25, "repeat": 0.16})
    mean = (rows["females"] + rows["males"]) * rng.lognormal(0, cv)
    smolts, adults = rows[rows["stage"] == "smolt"], rows[rows["stage"] != "smolt"]
    growth = smolts.assign(smolt_year=smolts["year"], increment_mm=1.65 + 0.12 * smolts["growth"])
    return tables | {
        "abundance": rows[["year", "stage"]].assign(mean=mean.round(1), sd=(mean * cv).round(2)),
        "growth": growth[["smolt_year", "increment_mm"]],
        "eggs": adults[["year", "stage", "eggs_per_female"]],
    }


def write_folder(folder, tables):
    for name, table in tables.items():
        write_table(table, Path(folder, f"{name}.csv"))
    return folder


def series_of_tables(tables, years=None, fallback=None):
    fallback = fallback or Fallback()
    if not years:
        years = tables["abundance"].query("stage == 'smolt'")["year"].agg(["min", "max"]).tolist()
    history = Evidence(tables, fallback).history(*years)
    return assemble(tables, choose_abundance(tables, "table"), history, fallback, True)[0]


def fit_after(baseline, series, settings, **options):
    """A fit, with its midparent's constants from `baseline` if it needs them."""
    standard = standard_from(baseline, settings, variant_named(settings.variant))
    return fit_life_cycle(series, settings, standard, **options)


@cache
def short_fit(variant, northern=False):
    settings = FitSettings(variant=variant, sampler=SHORT)
    design = {"years": 16, **(NORTHERN if northern else {})}
    tables = annual_tables(**design)
    if variant == "threshold":  # Its last counts are of the last smolt year's 1SW fish.
        tables["abundance"] = tables["abundance"].query("year <= 2012")
        tables["genotypes"] = genotype_table(simulate_river(design_of(**design)))
    series = series_of_tables(tables)
    baseline = variant_named(variant).uses_parents and short_fit("baseline", northern)
    return fit_after(baseline, series, settings)


def plan_of(settings):
    return Plan.of(checked_config(settings))


def unconverged(tables, years, config, fits):
    """The measures of each of these fits that misses the convergence criteria."""
    series = series_of_tables(tables, years, config.fallback)
    fitted = {"baseline": fit_life_cycle(series, config.fit_settings("baseline"), checks=False)}
    for name in fits:
        fitted[name] = fit_after(
            fitted["baseline"], series, config.fit_settings(name), checks=False
        )
    print({name: fit.attrs["attempts"] for name, fit in fitted.items()})
    measures = ("max_rhat", "min_ess_bulk", "min_ess_tail", "divergences")
    return {
        name: [fit.attrs[m] for m in measures]
        for name, fit in fitted.items()
        if not fit.attrs["converged"]
    }


def assessed_with(fit, limit, **advice):
    return assess(fit, checked_config({"conservation_limit": limit, "advice": advice}))
