"""Short rivers with every gap and special case, and their models under each option of a fit."""

from dataclasses import replace

import numpy as np
import pandas as pd
from experiments.monitoring import series_of_all_years

from grilse.biology import GENOTYPES
from grilse.config.fits import Fallback, FitSettings, Rates
from grilse.config.loading import checked_config
from grilse.config.priors import Beta, Priors
from grilse.fits.fitting import model_of
from grilse.fits.process.scaled_priors import scaled_to
from grilse.lifecycle.parents import Standard
from grilse.prepare.series import Series
from grilse.sampling import draws
from grilse.sampling.density import split
from grilse.simulate.angled_river import AngledDesign, angled_river
from rivers import NORTHERN, annual_tables, series_of_tables

SEXES = ("female", "male")
STANDARD = Standard({"female": 0.6, "male": 2.9}, {"female": 0.7, "male": 1.3})
THESIS = ["baseline", "growth", "heritability", "growth_heritability", "breeder", "smolt_age"]
OPTIONS = {
    "persistent": ["maturation", "survival", "recruitment"],
    "covariates": {"maturation": ["sst"], "survival": ["sst", "nao"]},
}


def awkward(drop=(), fallback=None, genotyped=False, **design):
    """Seven years with a gap in every source, and each special case of the observation models."""
    tables, rng = annual_tables(years=7, size=4, **design), np.random.default_rng(0)
    tables["growth"] = tables["growth"].assign(se_mm=rng.uniform(0.02, 0.06, 7))
    tables["covariates"] = pd.DataFrame(
        {"smolt_year": range(1996, 2003), "sst": rng.normal(size=7), "nao": rng.normal(size=7)}
    ).replace({"smolt_year": {1999: 1980}})
    ages = sorted(design.get("smolt_ages", (1, 2)))
    adults = (
        tables["abundance"]
        .query("stage != 'smolt'")[["year", "stage"]]
        .sample(150, replace=True, random_state=1)
    )
    tables["fish"] = adults.assign(river_age=rng.choice(ages, len(adults)))
    if genotyped:
        runs = tables["abundance"][["year", "stage"]].sample(300, replace=True, random_state=2)
        tables["genotypes"] = runs.assign(
            sex=rng.choice([*SEXES, None], len(runs)),
            genotype=rng.choice(GENOTYPES, len(runs)),
            count=2.0,
        )
    tables["catches"] = tables["catches"].query("stage != '3SW'")
    if "smolts" in drop:
        tables["abundance"] = tables["abundance"].query("stage != 'smolt'")
    tables = {name: table for name, table in tables.items() if name not in drop}
    table = series_of_tables(tables, (1996, 2002), fallback).table.set_index(["stage", "year"])
    table.loc[("smolt", 1998), ["mean", "sd", "growth", "growth_se"]] = np.nan
    table.loc[("2SW", 2000), ["mean", "sd"]] = np.nan
    table.loc[("2SW", 1995), ["mean", "sd", "catch"]] = 0
    table.loc[("1SW", 1997), "catch"] = 0
    table.loc[("2SW", 1998), "catch"] = np.nan
    if "smolt_age" not in drop:
        columns = ["aged", *(f"age{age}" for age in ages)]
        table.loc[("smolt", 1999), columns] = np.nan
        table.loc[("smolt", 2000), columns] = 2, 2, *[0] * (len(ages) - 1)
        table.loc[("smolt", 2001), columns] = 150, 150, *[0] * (len(ages) - 1)
    if "sexing" not in drop:
        table.loc[("2SW", 2000), ["females", "males"]] = np.nan
        run = table.loc[("1SW", 1999), "mean"]
        table.loc[("1SW", 1999), ["females", "males"]] = round(0.4 * run), round(0.5 * run)
        table.loc[table["mean"] < 200, ["females", "males"]] = np.nan  # Clear of the wall
    return Series(table.reset_index())


BARE = {"drop": ("smolts", "sexing", "smolt_age", "fish")}
CASES = {
    **{f"thesis, {name}": ({}, {"variant": name, "as_thesis": True}) for name in THESIS},
    **{f"northern, {name}": (NORTHERN, {"variant": name}) for name in THESIS[3:]},
    "northern, with options": (NORTHERN, {"variant": "growth_heritability"} | OPTIONS),
    "adults alone, of ages 2 and 4": (
        NORTHERN | BARE | {"fallback": Fallback(smolt_ages={2: 0.3, 4: 0.7})},
        {"variant": "breeder"} | OPTIONS,
    ),
    "an assessment": (NORTHERN, {"variant": "baseline", "all_years": True} | OPTIONS),
    "shifting levels": (
        NORTHERN,
        OPTIONS
        | {
            "variant": "baseline",
            "persistent": ["survival"],
            "shifting": ["survival", "recruitment"],
        },
    ),
    "threshold, adults alone": (BARE, {"variant": "threshold"}),
    "threshold, with a gene": (
        NORTHERN | {"genotyped": True},
        {"variant": "threshold", "all_years": True} | OPTIONS,
    ),
    "one smolt age": (
        BARE | {"fallback": Fallback(smolt_ages={3: 1})},
        {"variant": "heritability"},
    ),
}


def model_for(case):
    river, options = CASES[case]
    series, priors = awkward(**river), Priors(h2=Beta(a=3, b=9))
    settings = FitSettings(priors=priors, rates=Rates(male_fecundity_ratio=1.5), **options)
    return model_of(series, settings, STANDARD), series, scaled_to(series, settings)


def states_at(model, density, positions):
    coordinates = split(positions[None], density.start)
    return draws.posterior_function(model, density.start)(coordinates).isel(chain=0)


def series_and_settings(case):
    """One of `CASES`, with measured fish if it has genotypes, or a river known from catches."""
    if case == "from catches":
        angled = angled_river(AngledDesign(years=9, size_classes=True, count_every=3))
        tables, config = angled.tables, checked_config(angled.settings)
    elif case == "trap, with releases":
        tables, config = annual_tables(years=7), checked_config({})
        tables["catches"]["released"] = tables["catches"]["catch"] // 2
    else:
        design, options = CASES[case]
        series = awkward(**design)
        if design.get("genotyped"):
            series = replace(series, sizes=measured_fish())
        return series, FitSettings(**options)
    return series_of_all_years(tables, config), config.fit_settings("assessment")


def measured_fish():
    rng = np.random.default_rng(0)
    classes = {"stage": ["1SW", "2SW", "3SW"], "sex": ["female", "male"], "genotype": ["EE", None]}
    fish = {name: rng.choice(values, 60) for name, values in classes.items()}
    years, sizes = rng.integers(1996, 2003, 60), rng.normal(2.5, 0.3, 60)
    return pd.DataFrame(fish).assign(smolt_year=years, summer_mm=sizes)
