"""What the tables say of a river's smolt ages, sea ages and covariates."""

import numpy as np
import pandas as pd
import pytest

from grilse.cli import main
from grilse.config.fits import Fallback
from grilse.config.loading import checked_config
from grilse.errors import GrilseError
from grilse.fits.assemble import assemble, choose_abundance
from rivers import NORTHERN, annual_tables, checked, plan_of, write_folder

RUNS = annual_tables(years=10)["abundance"]


def prepared(folder, fallback=None, **tables):
    result = checked(write_folder(folder, {"abundance": RUNS} | tables), fallback)
    runs = choose_abundance(result.tables, "table")
    series, notes = assemble(result.tables, runs, result.history, fallback or Fallback())
    return result, series, " ".join(notes)


def problems(folder, capsys, config="{}", **files):
    write_folder(folder / "raw", {"abundance": RUNS})
    for name, text in files.items():
        (folder / "raw" / f"{name}.csv").write_text(text)
    (folder / "river.yaml").write_text(config)
    status = main(["check", str(folder / "raw"), "--configfile", str(folder / "river.yaml")])
    return status, "".join(capsys.readouterr())


@pytest.mark.parametrize(
    ("fallback", "mix", "source"),
    [
        ({}, {1: 0.8, 2: 0.2}, "guess"),
        ({"age1_share": 0.8}, {1: 0.8, 2: 0.2}, "guess"),
        ({"age1_share": 0.6}, {1: 0.6, 2: 0.4}, "config"),
        ({"age1_share": 0.6, "smolt_ages": {4: 0.35, 3: 0.65}}, {3: 0.65, 4: 0.35}, "config"),
    ],
)
def test_smolt_ages_without_data(tmp_path, fallback, mix, source):
    result, series, _ = prepared(tmp_path, Fallback(**fallback))
    assert (result.history.usual_ages, result.history.ages_from) == (pytest.approx(mix), source)
    assert any("`fallback.smolt_ages`" in w for w in result.findings.warnings) == (
        source == "guess"
    )
    assert series.calendar.egg_years[0] == 1996 - min(mix) - 1
    np.testing.assert_allclose(series.usual_ages, list(mix.values()))


@pytest.mark.parametrize("mix", [{3: 0.5}, {0: 0.5, 1: 0.5}, {3: 65, 4: 35}, {}])
def test_a_mix_that_is_none_is_refused(mix):
    with pytest.raises(GrilseError, match=r"fallback\.smolt_ages"):
        checked_config({"fallback": {"smolt_ages": mix}})


@pytest.mark.parametrize(
    ("columns", "counts"),
    [
        ({"aged": 50, "age1": 40}, {1: 40, 2: 10}),
        ({"aged": 50, "age3": 30, "age5": 20}, {3: 30, 5: 20}),
        ({"age2": 5, "age3": 30, "age4": np.nan, "age6": 1}, {2: 5, 3: 30, 6: 1}),
        ({"age3": 600, "age4": 399, "age5": 1}, {3: 600, 4: 400}),
    ],
)
def test_the_smolt_age_table(tmp_path, columns, counts):
    _, series, notes = prepared(tmp_path, smolt_age=pd.DataFrame({"year": [1997, 1998]} | columns))
    assert series.calendar.smolt_ages == tuple(counts)
    assert series.ages[1].tolist() == list(counts.values())
    assert ("too rare" in notes) == (columns.get("age5") == 1)


@pytest.mark.parametrize("mix", [None, {3: 0.6, 4: 0.4}])
def test_a_handful_of_aged_fish_decide_nothing(tmp_path, mix):
    few = pd.DataFrame({"year": [1997], "age2": 3})
    result, series, notes = prepared(tmp_path, Fallback(smolt_ages=mix), smolt_age=few)
    assert result.history.ages_from == ("config" if mix else "guess")
    assert series.calendar.smolt_ages == ((3, 4) if mix else (1, 2))
    assert "Fewer than 20 fish were aged" in notes


def test_a_table_of_two_ages_that_does_not_add_up_opens_as_it_always_has(tmp_path):
    table = pd.DataFrame({"year": [1997], "aged": 50, "age1": 40, "age2": 6})
    result, series, _ = prepared(tmp_path, smolt_age=table)
    assert series.ages[1].tolist() == [40, 10]
    assert any("do not add up" in warning for warning in result.findings.warnings)


def test_ages_that_do_not_add_up_are_refused(tmp_path, capsys):
    status, out = problems(tmp_path, capsys, smolt_age="year,aged,age2,age3\n1997,50,10,20\n")
    assert status == 1 and "row 2, column age2 + age3: the ages add up to 30 fish" in out


def test_an_adults_river_age_goes_to_its_own_row(tmp_path):
    fish = pd.DataFrame(
        {"year": [2000, 2000, 2001], "stage": ["1SW", "1SW", "2SW"], "river_age": [3, 6, 3]}
    )
    fish = pd.concat([fish] * 7).assign(fish_id=range(21), fork_length_mm=600)
    result, series, _ = prepared(tmp_path, fish=fish)
    assert result.history.ages_from == "years"
    aged = series.table.dropna(subset="aged")
    assert aged[["stage", "year", "age3", "age6"]].to_numpy().tolist() == [
        ["1SW", 2000, 7, 7],
        ["2SW", 2001, 7, 0],
    ]
    assert series.calendar.smolt_years[series.smolt_year_places[aged.index]].tolist() == [
        1999,
        1999,
    ]


def test_3sw_fish_are_a_class_that_takes_in_the_older(tmp_path):
    old = RUNS.query("stage == '2SW'")
    older = [old.assign(stage="3SW", mean=6, sd=3), old.assign(stage="4SW", mean=2, sd=4)]
    older[1].loc[old["year"] == 2000, ["mean", "sd"]] = np.nan
    _, series, _ = prepared(tmp_path, abundance=pd.concat([RUNS, *older]))
    assert series.calendar.adults == ("1SW", "2SW", "3SW")
    np.testing.assert_array_equal(series.of("2SW", "mean"), old["mean"])
    third = series.table.query("stage == '3SW'").set_index("year")
    assert third.loc[[1999, 2000], ["mean", "sd"]].to_numpy().tolist() == [[8, 5], [6, 3]]


def test_a_few_3sw_rows_count_as_2sw_and_erase_nothing(tmp_path):
    few = pd.DataFrame(
        {"year": [2000, 2001], "stage": "3SW", "mean": [4, np.nan], "sd": [0, np.nan]}
    )
    _, series, notes = prepared(tmp_path, abundance=pd.concat([RUNS, few]))
    old = RUNS.query("stage == '2SW'")
    np.testing.assert_allclose(series.of("2SW", "mean"), old["mean"] + 4 * (old["year"] == 2000))
    assert "count as 2SW" in notes


def test_3sw_fish_alone_are_no_count_of_the_2sw(tmp_path):
    runs = RUNS.query("stage != '2SW' or year != 2000")
    few = pd.DataFrame({"year": [2000], "stage": "3SW", "mean": 4, "sd": 1})
    catches = pd.DataFrame({"year": [2000, 2001], "stage": ["3SW", "2SW"], "catch": [1, 2]})
    _, series, _ = prepared(tmp_path, abundance=pd.concat([runs, few]), catches=catches)
    row = series.table.query("stage == '2SW' and year == 2000")
    assert row[["mean", "catch"]].isna().all(axis=None)


def test_4sw_rows_of_the_eggs_table_give_way_to_the_3sw(tmp_path):
    eggs = pd.DataFrame({"year": [2000, 2000, 2001], "stage": ["4SW", "3SW", "4SW"]}).assign(
        eggs_per_female=[12000, 9000, 11000]
    )
    assert prepared(tmp_path, eggs=eggs)[0].tables["eggs"]["eggs_per_female"].tolist() == [
        9000,
        11000,
    ]


@pytest.mark.parametrize(("has_3sw_runs", "caught"), [(False, 23), (True, 20)])
def test_3sw_fish_in_a_trap_are_counted_once(tmp_path, has_3sw_runs, caught):
    trap = pd.DataFrame(
        {"year": 2000, "stage": ["2SW", "3SW"], "caught": [20, 3], "marked": [20, 3]}
    ).assign(recaptured=[4, 0], unmarked=[2, 0])
    third = RUNS.query("stage == '2SW'").assign(stage="3SW", mean=6, sd=3)
    runs = pd.concat([RUNS, third]) if has_3sw_runs else RUNS
    result = checked(write_folder(tmp_path, {"abundance": runs, "trap": trap}))
    assert result.tables["trap"].query("stage == '2SW'")["caught"].item() == caught


def test_a_river_of_adults_alone_has_its_1sw_years(tmp_path):
    result, series, _ = prepared(tmp_path, abundance=RUNS.query("stage != 'smolt'"))
    assert result.smolt_years == (1993, 2005) and not series.counts_smolts


COVARIATES = (
    "smolt_year,SST (°C),температура,Remarks\n1996,-1.5,3,cold\n1997,0.5,,2\n1998,2.5,5,x\n"
)


def test_covariates_may_be_negative_patchy_and_in_any_script(tmp_path):
    (tmp_path / "covariates.csv").write_text(COVARIATES, encoding="utf-8")
    result, series, _ = prepared(tmp_path)
    assert series.of("smolt", "covariate_sst_c")[:3].tolist() == [-1, 0, 1]
    assert np.isnan(series.of("smolt", "covariate_температура")[:3]).tolist() == [
        False,
        True,
        False,
    ]
    assert result.findings.unused["covariates.csv", 1] == ["Remarks"]


def test_a_covariate_that_the_river_lacks_is_named(tmp_path, capsys):
    config = "fits: {warm: {variant: baseline, covariates: {survival: [SST (°C), nao]}}}"
    status, out = problems(tmp_path, capsys, config, covariates=COVARIATES)
    assert status == 1 and "fits.warm.covariates.survival" in out and "1 problem" in out
    (tmp_path / "raw/covariates.csv").unlink()
    with pytest.raises(GrilseError, match="no covariates table"):
        plan_of(
            {"raw": str(tmp_path / "raw"), "fits": {"growth": {"covariates": {"survival": ["x"]}}}}
        )


def test_the_simulator_writes_a_northern_river(tmp_path):
    flags = "--years 8 --smolt-ages 3:0.3,4:0.5,5:0.2 --third-sea-age 0.25 --repeat-survival 0.22"
    assert main(["simulate", str(tmp_path), *flags.split()]) == 0
    history = checked(tmp_path).history
    assert history.adults == ("1SW", "2SW", "3SW", "repeat")
    assert history.usual_ages == pytest.approx(NORTHERN["smolt_ages"], abs=0.1)
