"""Rivers with gaps and oddities must fit, and meet the full convergence bar."""

import numpy as np
import pytest

from grilse.fits.posterior import standard_from
from grilse.fits.run import fit_life_cycle
from grilse.settings import checked_config
from grilse.simulate.river import Design, simulate_river
from rivers import annual_tables, checked, series_of_tables, write_folder


def without(*names, **design):
    return {name: table for name, table in annual_tables(**design).items() if name not in names}


def dropping(rows, names=("abundance", "sexing")):
    tables = annual_tables()
    return tables | {name: tables[name].query(f"not ({rows})") for name in names}


def every_adult_sexed():
    tables, rows = annual_tables(), simulate_river(Design()).rows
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


RIVERS = {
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


def unconverged(tables, years, config, fits):
    series = series_of_tables(tables, years)
    found = {"baseline": fit_life_cycle(series, config.fit_settings("baseline"), threads=2)}
    for name in fits:
        settings = config.fit_settings(name)
        found[name] = fit_life_cycle(
            series, settings, standard_from(found["baseline"], settings), threads=2
        )
    print({name: fit.attrs["attempts"] for name, fit in found.items()})
    measures = ("max_rhat", "min_ess_bulk", "min_ess_tail", "divergences")
    return {
        name: [fit.attrs[m] for m in measures]
        for name, fit in found.items()
        if not fit.attrs["converged"]
    }


@pytest.mark.slow
@pytest.mark.parametrize("river", RIVERS)
def test_the_hardest_variants_converge(river, tmp_path):
    result = checked(write_folder(tmp_path, RIVERS[river]()))
    fits = ["growth_heritability" if "growth" in result.tables else "heritability", "breeder"]
    assert not unconverged(result.tables, result.smolt_years, checked_config({}), fits)


def test_catches_that_are_all_zero_mean_no_fishery():
    adults = series_of_tables(annual_tables(fished=False)).table.query("stage != 'smolt'")
    assert (adults["exploitation"] == 0).all()


def test_the_window_is_where_smolts_and_their_returns_overlap(tmp_path):
    assert checked(write_folder(tmp_path, RIVERS["uneven ends"]())).smolt_years == (1999, 2017)


def test_a_river_of_abundance_alone_converges():
    assert not unconverged(RIVERS["abundance alone"](), None, checked_config({}), [])
