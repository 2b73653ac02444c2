"""Reading released fish, spawners and experts' rates, and what the check makes of them."""

import numpy as np
import pandas as pd
import pytest

from grilse.cli import main
from grilse.config.loading import checked_config
from grilse.fits.assemble import series_tables
from grilse.inputs.account import Account
from grilse.prepare.catch_record import CatchRecord
from grilse.prepare.deposition import egg_deposition, with_deaths
from grilse.prepare.series import Series
from rivers import annual_tables, write_folder

YEARS = range(2001, 2013)


def catches(**by_stage):
    by_stage = by_stage or {"1SW": 100, "2SW": 40}
    rows = [(y, stage, fish + y % 3) for y in YEARS for stage, fish in by_stage.items()]
    return pd.DataFrame(rows, columns=["year", "stage", "catch"])


def rates(rate=0.4, lower=0.3, upper=0.5):
    return pd.DataFrame({"stage": ["1SW", "2SW"], "rate": rate, "lower": lower, "upper": upper})


def account(folder, tables, **settings):
    config = checked_config({"fallback": {"smolt_age": 3}} | settings)
    return Account.of(write_folder(folder, tables), config)


def prepared(folder, tables, **settings):
    found, config = account(folder, tables, **settings), checked_config(settings)
    assert not found.errors
    checked = found.checked
    return series_tables(checked.tables, checked.all_years, "table", config.fallback, config.rates)


def test_catches_alone_are_assessed_and_called_an_assumption(tmp_path):
    found = account(tmp_path, {"catches": catches()})
    assert not found.errors and not found.warnings
    assert "run's size is an assumption" in str(found)
    assert "life_cycle" not in found.analyses
    assert (found.checked.all_years.first, found.checked.all_years.last) == (2000, 2011)


@pytest.mark.parametrize(("stages", "is_assumed"), [(["1SW"], True), (["1SW", "2SW"], False)])
def test_a_count_of_one_stage_leaves_the_run_an_assumption(tmp_path, stages, is_assumed):
    spawners = pd.DataFrame({"year": 2005, "stage": stages, "mean": 200, "sd": 20})
    found = account(tmp_path, {"catches": catches(), "spawners": spawners})
    assert ("run's size is an assumption" in str(found)) == is_assumed


def test_a_counted_river_without_the_new_tables_has_none_of_their_columns(tmp_path):
    tables = annual_tables(years=8)
    plain = prepared(tmp_path / "a", tables)["series"]
    assert not {"released", "closed", "spawners", "size_class", "female_share"} & set(plain)
    for released in (np.nan, 0):
        tables["catches"] = tables["catches"].assign(released=released)
        pd.testing.assert_frame_equal(prepared(tmp_path / "b", tables)["series"], plain)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (rates(rate=[0.4, 40]), "row 3, column rate: 40 is outside the range from 0 to 1"),
        (rates(lower=[0.3, -0.1]), "row 3, column lower: -0.1 is negative"),
        (rates(lower=0.5, upper=0.3), "column lower: 0.5 is above `upper`, 0.3"),
        (rates(rate=[0.6, 0.4]), "row 2, column rate: 0.6 is outside its range, 0.3 to 0.5"),
        (rates(upper=[0.5, None]), "row 3, column upper: it has no usable value"),
        (pd.concat([rates(), rates()]), "it repeats row 2"),
    ],
)
def test_a_bad_rate_is_refused_by_row_and_column(tmp_path, table, words):
    errors = account(tmp_path, {"catches": catches(), "catch_rates": table}).errors
    assert any(error.startswith("catch_rates.csv") and words in error for error in errors), errors


def test_rates_in_percent_and_a_years_own_rate(tmp_path):
    table = pd.concat([rates(40, 30, 50), rates(20, 10, 30).assign(year=2005)])
    table = table.rename(columns={name: f"{name} (%)" for name in ("rate", "lower", "upper")})
    series = prepared(tmp_path, {"catches": catches(), "catch_rates": table})["series"]
    found = series.query("stage == '1SW'").set_index("year")
    assert found.loc[2005, ["rate", "rate_lower", "rate_upper"]].tolist() == [0.2, 0.1, 0.3]
    assert found.loc[2006, "rate"] == 0.4


def test_spawners_may_be_fewer_than_the_catch_but_not_more_than_the_run(tmp_path):
    counts = catches().drop(columns="catch").assign(mean=30, sd=3)
    assert not account(tmp_path / "a", {"catches": catches(), "spawners": counts}).errors
    refused = account(tmp_path / "b", {"catches": catches(), "abundance": counts}).errors
    assert "belongs in a `spawners` table" in refused[0]

    runs = counts.assign(mean=300, sd=30)
    for name, (spawners, is_refused) in {
        "c": (200, False),
        "d": (300, True),
        "e": (600, True),
    }.items():
        tables = {"catches": catches(), "abundance": runs, "spawners": runs.assign(mean=spawners)}
        errors = account(tmp_path / name, tables).errors
        assert bool(errors) == is_refused
        assert all(e.startswith("spawners.csv") for e in errors)
        assert not errors or "`abundance` is before the fishery" in errors[0]


def test_released_fish_need_a_catch_and_are_not_part_of_it(tmp_path):
    table = catches().assign(released=5.0)
    table.loc[3, "catch"] = None
    assert (
        "row 5, column catch: it is empty, though"
        in account(tmp_path / "a", {"catches": table}).errors[0]
    )
    table = catches().assign(released=lambda rows: rows["catch"].where(rows["year"] > 2010, 3))
    assert "subtract them" in account(tmp_path / "b", {"catches": table}).warnings[0]


def test_a_closed_year_has_no_catch_to_fit_unless_the_experts_say_it_was_fished(tmp_path):
    table = catches()
    table.loc[table["year"].isin([2004, 2006, 2012]), "catch"] = 0
    table.loc[(table["year"] == 2008) & (table["stage"] == "2SW"), "catch"] = 0
    found = prepared(tmp_path, {"catches": table, "catch_rates": rates().assign(year=2006)})
    series = Series(found["series"])
    caught = series.table.assign(caught=series.fish_caught).set_index(["stage", "year"])["caught"]
    assert caught["2SW"].loc[[2004, 2012]].isna().all()
    assert (caught["2SW"].loc[[2006, 2008]] == 0).all()
    assert any("Nothing was caught in 2004, 2012" in a for a in found["assumptions"]["assumption"])


def test_unrecorded_releases_are_not_taken_for_none(tmp_path):
    table = catches().assign(released=lambda rows: rows["catch"] * 3 + 1e-9)
    table.loc[(table["year"] < 2006) | (table["year"] == 2009), "released"] = None
    series = Series(prepared(tmp_path, {"catches": table})["series"])
    record = CatchRecord.of(series, checked_config({}).priors.share_caught)
    rows = series.calendar.rows("1SW", [2001, 2008, 2009])
    assert record.released(0.5)[rows] == pytest.approx([0.375, 0.75, 0.75])
    assert record.reported(0.5)[rows] == pytest.approx([0.625, 1, 0.25])
    assert record.dying(0.5, 0.07)[rows[1]] == pytest.approx(0.25 + 0.75 * 0.07)


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ({"Small": 90, "Large": 30}, ["small", "larger"]),
        ({"small": 90, "medium": 30, "large": 9}, ["small", "medium", "large"]),
        ({"1SW": 90, "2SW": 30, "3SW": 0}, ["small", "larger"]),
    ],
)
def test_size_classes_are_read_by_name_and_have_fixed_sexes(tmp_path, given, names):
    fallback = {"female_share_1sw": 0.1, "female_share_3sw": 0.55}
    found = prepared(tmp_path, {"catches": catches(**given)}, size_classes=True, fallback=fallback)
    adults = found["series"].query("stage != 'smolt'")
    assert list(adults["size_class"].unique()) == names
    assert list(adults["female_share"].unique()) == [0.1, 0.8, 0.55][: len(names)]
    assert adults["catch"].sum() == catches(**given)["catch"].sum()


def test_spawners_in_every_year_give_runs_and_every_analysis(tmp_path):
    counts = catches().drop(columns="catch").assign(mean=200, sd=0)
    tables = {"catches": catches().assign(released=100), "spawners": counts}
    assert "life_cycle" in account(tmp_path, tables).analyses
    runs = prepared(tmp_path, tables)["runs"]
    assert runs.query("year == 2001")["mean"].tolist() == pytest.approx([307, 247])
    fallback = checked_config({}).fallback
    eggs = egg_deposition(with_deaths(tables, 0.07), runs, ("1SW", "2SW"), fallback, None, 1)
    assert eggs["median"].to_numpy() == pytest.approx(200 * (0.45 * 3500 + 0.8 * 6900))


def test_a_simulated_river_passes_the_check_and_its_fish_add_up(tmp_path, capsys):
    assert main(["simulate", str(tmp_path), "--size-classes", "--count-every", "3"]) == 0
    assert main(["check", str(tmp_path), "--configfile", str(tmp_path / "river.yaml")]) == 0
    said = capsys.readouterr().out
    assert "Tables (simulated)" in said and "1SW is small" in said and "Taken as closed" in said
    runs = pd.DataFrame(pd.read_json(tmp_path / "truth.json", typ="series")["runs"])
    rows = runs.merge(pd.read_csv(tmp_path / "catches.csv")).dropna()
    lost = (rows["run"] - rows["spawners"] - rows["catch"]).sum()
    assert lost / rows["released"].sum() == pytest.approx(0.07, abs=0.025)


def test_an_unknown_catch_is_no_closure(tmp_path):
    table = catches().assign(released=lambda rows: np.where(rows["year"] > 2004, 50, np.nan))
    table = table.astype({"catch": float})
    table.loc[table["year"].isin([2002, 2008]), ["catch", "released"]] = 0, np.nan
    table.loc[table["year"] == 2003, "catch"] = [np.nan, 0]
    found = prepared(tmp_path, {"catches": table})
    assert list(found["series"].query("closed == 1 and stage != 'smolt'")["year"].unique()) == [
        2002
    ]
    assert found["series"].query("year == 2008")["catch"].isna().all()
    assert found["series"].query("year == 2003")["catch"].isna().all()
    assert any("catch is unknown in 2003, 2008" in a for a in found["assumptions"]["assumption"])


def test_one_odd_seasons_rate_does_not_speak_for_the_others(tmp_path):
    tables = {"catches": catches(), "catch_rates": rates(0.03, 0.02, 0.04).assign(year=2008)}
    assert "taken to hold in every year" in account(tmp_path, tables).warnings[0]
    usual = [rates().assign(year=year) for year in range(2003, 2008)]
    tables["catch_rates"] = pd.concat([*usual, tables["catch_rates"]])
    series = Series(prepared(tmp_path, tables)["series"])
    record = CatchRecord.of(series, checked_config({}).priors.share_caught)
    assert 1 - record.uncaught[series.calendar.rows("1SW", [2008, 2011])] == pytest.approx(
        [0.03, 0.4]
    )


def test_a_few_smolt_counts_neither_refuse_a_river_nor_take_its_fits_away(tmp_path):
    smolts = pd.DataFrame({"year": range(2004, 2008), "stage": "smolt", "mean": 5000, "sd": 500})
    assert not account(tmp_path / "a", {"catches": catches(), "abundance": smolts}).errors
    runs = pd.concat([smolts, catches().drop(columns="catch").assign(mean=300, sd=30)])
    window = {"first_smolt_year": 2001, "last_smolt_year": 2010}
    found = account(tmp_path / "b", {"catches": catches(), "abundance": runs}, **window)
    assert "life_cycle" in found.analyses and found.checked.history.kind == "counted"
