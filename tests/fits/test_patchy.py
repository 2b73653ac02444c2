"""Rivers with gaps and oddities must fit, and meet the full convergence criteria."""

import numpy as np
import pytest

from analysis import Analysis
from grilse.config.fits import Sampler
from grilse.config.loading import checked_config
from grilse.simulate.river import simulate_river
from grilse.tables.files import read_table
from rivers import (
    NORTHERN,
    annual_tables,
    checked,
    design_of,
    series_of_tables,
    unconverged,
    write_folder,
)


def without(*names, **design):
    return {name: table for name, table in annual_tables(**design).items() if name not in names}


def dropping(rows, names=("abundance", "sexing")):
    tables = annual_tables()
    return tables | {name: tables[name].query(f"not ({rows})") for name in names}


def every_adult_sexed():
    tables, rows = annual_tables(), simulate_river(design_of()).rows
    counted = (
        tables["abundance"]
        .assign(mean=rows["run"], sd=0)
        .where(rows["stage"] != "smolt", tables["abundance"])
    )
    return tables | {
        "abundance": counted,
        "sexing": rows.query("stage != 'smolt'")[["year", "stage", "females", "males"]],
    }


def five_2sw_fish():
    tables = annual_tables(size=0.05)
    assert tables["abundance"].query("stage == '2SW'")["mean"].median() < 7
    return tables


def zero_runs_and_shares():
    tables = five_2sw_fish()
    for name, columns in {
        "abundance": ["mean", "sd"],
        "sexing": ["females", "males"],
        "catches": ["catch"],
    }.items():
        tables[name].loc[
            (tables[name]["stage"] == "2SW") & (tables[name]["year"] == 2005), columns
        ] = 0
    ages = tables["smolt_age"]
    ages["age1"] = np.select(
        [ages["year"] == 2001, ages["year"] == 2009], [ages["aged"], 0], ages["age1"]
    )
    return tables


def hardly_any_2sw_fish():
    """One return in a thousand, counted whole."""
    means = {"maturation_mean_female": 6.7, "maturation_mean_male": 8.6, "h2": 0, "size": 0.6}
    tables, rows = annual_tables(**means), simulate_river(design_of(**means)).rows
    runs, old = tables["abundance"], rows["stage"] == "2SW"
    expected = simulate_river(design_of(**means)).history.fish.sum(axis=0)[old]
    runs.loc[old, "mean"], runs.loc[old, "sd"] = np.random.default_rng(1).poisson(expected), 0
    assert runs.loc[old, "mean"].sum() / runs.query("stage != 'smolt'")["mean"].sum() < 0.0012
    assert runs.loc[old, "mean"].median() == 0
    return tables | {name: tables[name].query("stage != '2SW'") for name in ("sexing", "catches")}


RIVERS = {
    "hardly any 2SW fish": hardly_any_2sw_fish,
    "older smolts, 3SW and repeat spawners": lambda: annual_tables(**NORTHERN),
    "no smolt counts": lambda: dropping("stage == 'smolt'"),
    "gap in smolts": lambda: dropping("stage == 'smolt' and 2003 <= year <= 2007"),
    "gap in adults": lambda: dropping("stage != 'smolt' and 2005 <= year <= 2009"),
    "uneven ends": lambda: dropping(
        "(stage != 'smolt' and year < 2000) or (stage == 'smolt' and year > 2017) "
        "or (stage == '2SW' and year > 2016)"
    ),
    "no fishery": lambda: without("catches", fished=False),
    "no smolt sexing": lambda: dropping("stage == 'smolt'", ["sexing"]),
    "no sexing": lambda: without("sexing"),
    "no smolt ages": lambda: without("smolt_age"),
    "no scales": lambda: without("growth", "eggs"),
    "abundance alone": lambda: {"abundance": annual_tables()["abundance"]},
    "every adult sexed": every_adult_sexed,
    "five 2SW fish": five_2sw_fish,
    "zero runs and shares": zero_runs_and_shares,
    "12 years": lambda: annual_tables(years=12),
    "60 years": lambda: annual_tables(years=60),
    "a hundred times larger": lambda: annual_tables(size=100),
}


# Between them, these have most of what the others try one at a time.
ALWAYS_TRIED = ("uneven ends", "zero runs and shares", "every adult sexed")


@pytest.mark.parametrize(
    "river",
    [
        pytest.param(name, marks=pytest.mark.slow if name in ALWAYS_TRIED else pytest.mark.rivers)
        for name in RIVERS
    ],
)
def test_the_hardest_variants_converge(river, tmp_path):
    result = checked(write_folder(tmp_path, RIVERS[river]()))
    fits = ["growth_heritability" if "growth" in result.tables else "heritability", "breeder"]
    assert not unconverged(result.tables, result.smolt_years, checked_config({}), fits)


@pytest.mark.rivers
@pytest.mark.parametrize("river", list(RIVERS)[:3])
def test_every_fit_converges_on_the_way_to_a_report(river, tmp_path):
    analysis = Analysis(tmp_path, RIVERS[river](), sampler=Sampler().model_dump())
    analysis.run()
    print(diagnostics := read_table(analysis.results / "tables/diagnostics.csv"))
    assert diagnostics["converged"].all()


def test_catches_that_are_all_zero_mean_no_fishery():
    adults = series_of_tables(annual_tables(fished=False)).table.query("stage != 'smolt'")
    assert (adults["exploitation"] == 0).all()


def test_the_window_is_where_smolts_and_their_returns_overlap(tmp_path):
    assert checked(write_folder(tmp_path, RIVERS["uneven ends"]())).smolt_years == (1999, 2017)


def test_a_river_of_abundance_alone_converges():
    assert not unconverged(RIVERS["abundance alone"](), None, checked_config({}), [])
