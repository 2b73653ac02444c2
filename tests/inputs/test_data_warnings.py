"""Slips that can be seen are warned of, and real rivers are left in peace."""

import pandas as pd
import pytest

from rivers import annual_tables, checked, write_folder


def warnings(folder, tables):
    return checked(write_folder(folder, tables)).findings.warnings


@pytest.fixture
def tables():
    found = annual_tables(years=12)
    runs = found["abundance"]
    caught = (runs["mean"] * 0.3).round()
    trap = runs[["year", "stage"]].assign(
        caught=caught,
        marked=caught,
        recaptured=(caught * 0.2).round(),
        unmarked=(caught * 0.5).round(),
    )
    return found | {"trap": trap}


def one(table, column, change, stage="1SW"):
    row = (table["year"] == 2002) & (table["stage"] == stage)
    return table.assign(**{column: table[column].mask(row, change(table[column]))})


SLIPS = {
    "If they are CVs": ("abundance", lambda t: t.assign(sd=t["sd"] / t["mean"])),
    "a CV in percent": ("abundance", lambda t: t.assign(sd=100 * t["sd"] / t["mean"])),
    "look like rates": ("catches", lambda t: t.assign(catch=0.1)),
    "If they are percentages": ("catches", lambda t: t.assign(catch=t.index / 7)),
    "were trapped or marked in 2002": ("trap", lambda t: one(t, "caught", lambda n: 5 * n)),
    "were marked of": ("trap", lambda t: one(t, "marked", lambda n: 2 * n)),
    "not swapped": ("sexing", lambda t: t.rename(columns={"males": "females", "females": "males"})),
    "If it was not counted": ("trap", lambda t: one(t, "caught", lambda n: 0, "smolt")),
    "a digit too many": ("abundance", lambda t: one(t, "mean", lambda n: 10 * n, "smolt")),
    "far less sure": ("abundance", lambda t: one(t, "sd", lambda n: 10 * n)),
    "adds up to 100": ("smolt_age", lambda t: t[["year"]].assign(age1=60.5, age2=39.5)),
    "or too few": ("eggs", lambda t: one(t, "eggs_per_female", lambda n: n / 10)),
}


def test_an_ordinary_river_has_none(tmp_path, tables):
    assert not warnings(tmp_path, tables)


@pytest.mark.parametrize("words", SLIPS)
def test_a_slip_is_a_warning_and_no_refusal(tmp_path, tables, words):
    name, slip = SLIPS[words]
    found = warnings(tmp_path, tables | {name: slip(tables[name])})
    assert any(warning.startswith(f"{name}.csv") and words in warning for warning in found)


@pytest.mark.parametrize(("source", "fold"), [("abundance", 1.1), ("trap", 2)])
def test_a_catch_above_its_run(tmp_path, tables, source, fold):
    run = tables["abundance"].query("year == 2002 and stage == '1SW'")["mean"].item()
    catches = one(tables["catches"], "catch", lambda _: round(fold * run))
    found = warnings(tmp_path, {source: tables[source], "catches": catches})
    assert any("in 2002 is more than its run" in warning for warning in found)


def test_a_tag_on_smolts_of_many_years_matches_no_adult(tmp_path, tables):
    fish = pd.DataFrame(
        {
            "year": [2000, 2003, 2003, 2004],
            "stage": [*["smolt"] * 3, "1SW"],
            "fl": [130, 130, 130, 600],
        }
    ).assign(tag=["lost", "lost", "A1", "A1"])
    result = checked(write_folder(tmp_path, tables | {"fish": fish}))
    assert set(result.tables["fish"]["tag"].dropna()) == {"A1"}
    assert "lost" in result.findings.warnings[0]


@pytest.mark.parametrize("river", ["nivelle", "saint-jean", "conne", "western-arm-brook"])
def test_real_rivers_raise_no_warning(other_rivers, river):
    found = checked(other_rivers / river).findings.warnings
    assert [warning.split(":")[0] for warning in found] == ["Smolt ages"]


def test_nor_does_the_scorff(scorff, tmp_path):
    assert (scorff["trap"]["marked"] > 1.15 * scorff["trap"]["caught"]).any()
    assert not warnings(tmp_path, scorff)
