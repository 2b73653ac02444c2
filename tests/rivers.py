"""Simulated rivers and short fits that several test files use."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from grilse.config.fits import Fallback, FitSettings, Sampler
from grilse.config.stages import Reading, Window
from grilse.files import write_table
from grilse.fits.posterior import standard_from
from grilse.fits.run import fit_life_cycle
from grilse.inputs.check import check_folder
from grilse.prepare.assemble import assemble, choose_abundance
from grilse.simulate.counts import count_tables
from grilse.simulate.river import Design, simulate_river

ROOT = Path(__file__).parents[1]
SHORT = Sampler(
    chains=2, tune=200, draws=300, attempts=1, max_rhat=1.2, min_ess_bulk=20, min_ess_tail=20
)


def unavailable(reason):
    """Skip, except in CI, where everything must run."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def checked(folder):
    result = check_folder(folder, Reading(), Window())
    assert result.findings.errors == []
    return result


def annual_tables(**design):
    """A simulated river as finished annual series, with no field data to prepare."""
    river = simulate_river(Design(**design))
    rows, rng = river.rows, np.random.default_rng(river.design.seed)
    tables = count_tables(rows, rng)
    del tables["trap"]
    cv = rows["stage"].map({"smolt": 0.08, "1SW": 0.07, "2SW": 0.16})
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


def series_of_tables(tables, years=None):
    smolts = tables["abundance"].query("stage == 'smolt'")["year"]
    years = years or (smolts.min(), smolts.max())
    return assemble(tables, choose_abundance(tables, "table"), years, Fallback())[0]


@cache
def short_fit(variant):
    settings = FitSettings(variant=variant, sampler=SHORT)
    series = series_of_tables(annual_tables(years=16))
    if variant == "baseline":
        return fit_life_cycle(series, settings)
    return fit_life_cycle(series, settings, standard_from(short_fit("baseline"), settings))
