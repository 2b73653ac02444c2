"""Folders and real files that others wrote, each with its known right reading."""

import pandas as pd
import pytest
import yaml

from analysis import Analysis
from grilse.cli import main
from grilse.tables.files import read_table
from rivers import write_folder

# By case: the exit status, words that the check says, and the rows of its tables
RIGHT = {
    "3sw-and-4sw-called-duplicates": (0, "", {"catches": 17}),
    "blank-3sw-erases-2sw": (0, "", {}),
    "blank-3sw-erases-2sw-all-years": (0, "", {}),
    "blank-means-zero": (1, "Give 0 if there were none", {}),
    "catch-as-rate": (0, "look like rates", {}),
    "catch-over-mean-run": (0, "2SW catch of 110 in 2007 is more than its run of 71", {}),
    "config-cp1252": (1, "Save it as UTF-8", {}),
    "config-duplicate-key": (1, "`reading` is given twice", {}),
    "crash-strict-xlsx": (0, "", {"catches": 16}),
    "crash-xlsx-empty-fill": (0, "", {"catches": 16}),
    "extra-zero": (0, "1SW 2008 is 4800", {}),
    "files-ignored-silently": (0, "g: sexing|g: catches.dat|g: Elle_catches.ods|g: tables/", {}),
    "formulas-uncached": (1, "no saved value in rows 6–17", {}),
    "headings-with-units": (0, "", {}),
    "layout-dates": (0, "", {"fish": 12}),
    "layout-lengths-cm": (0, "fork_length_mm: Length (cm)", {}),
    "layout-median-limits": (0, "worked out from the limits", {"abundance": 24}),
    "layout-no-sd": (1, "default_cv", {}),
    "layout-ods": (0, "", {"catches": 16}),
    "layout-one-workbook": (0, "", {"abundance": 24, "sexing": 16, "catches": 16}),
    "layout-scale-age-notation": (0, "", {"fish": 8}),
    "layout-sea-age-number": (0, "", {"fish": 8}),
    "layout-sex-count-rows": (0, "", {"sexing": 16}),
    "layout-weekly-trap": (0, "", {"trap": 24}),
    "layout-wide-circuli": (0, "", {"scale_marks": 40}),
    "layout-wide-sea-age": (0, "", {"abundance": 24, "catches": 14}),
    "merged-year-cells": (0, "", {"catches": 14}),
    "non-latin-heading-map": (0, "", {"sexing": 16}),
    "one-typo-flips-decimal": (1, "row 2, column catch: '1,29'|1 problem", {}),
    "other-sheets-unmentioned": (0, "", {"sexing": 16, "catches": 16}),
    "percent-heading-catch": (1, "holds shares", {}),
    "percent-heading-sexing": (1, "'% females' holds shares|'% males' holds shares", {}),
    "pit-tags-scientific": (0, "9.82E+14", {}),
    "river-age-signs": (1, "'>1' is not|'<2' is not", {}),
    "rows-above-second-header": (0, "", {"trap": 24}),
    "sd-as-percent": (0, "looks like a CV in percent", {}),
    "sex-unknown-u": (0, "", {"fish": 12}),
    "sexes-swapped": (0, "the 2SW are 80% male", {}),
    "sheet-dropped": (0, "'smolts', is not used", {}),
    "space-separated": (0, "", {"catches": 16}),
    "spacings-not-radii": (1, "do not increase outwards", {}),
    "thousands-comma-quoted": (0, "", {}),
    "totals-row": (0, "row 18 (totals)", {"catches": 16}),
    "trap-caught-over-run": (0, "1620 1SW were trapped", {}),
    "trap-marked-over-caught": (0, "1570 1SW were marked of 162 caught in 2006 (row 10)", {}),
    "zero-for-missing": (0, "1SW 2008 is 0", {}),
}
# By case: a table, and a count of its rows that meet a condition
VALUES = {
    "3sw-and-4sw-called-duplicates": ("catches", "year == 2008 and catch in (3, 13)", 2),
    "blank-3sw-erases-2sw": ("abundance", "stage == '2SW' and mean > 0", 8),
    "blank-3sw-erases-2sw-all-years": ("abundance", "stage == '2SW' and mean > 0", 8),
    "headings-with-units": ("fish", "fork_length_mm > 0", 12),
    "layout-dates": ("fish", "fish_id == 'A002' and year == 2007", 1),
    "layout-median-limits": ("abundance", "mean == 8200 and 627 < sd < 628", 1),
    "layout-scale-age-notation": ("fish", "stage == 'repeat' or river_age == 1", 5),
    "layout-sea-age-number": ("fish", "stage == '2SW'", 4),
    "layout-weekly-trap": ("trap", "year == 2005 and caught == 2460", 1),
    "layout-wide-circuli": ("scale_marks", "circulus == 2 and mark == 'transition'", 8),
    "one-typo-flips-decimal": ("catches", "catch == 1470", 1),
    "pit-tags-scientific": ("fish", "tag.notna()", 0),
    "river-age-signs": ("fish", "fish_id in ('A006', 'A007', 'A009') and river_age.isna()", 3),
    "sex-unknown-u": ("fish", "sex.isna()", 3),
    "thousands-comma-quoted": ("abundance", "mean == 8200", 1),
}


def test_no_case_is_left_out(cases):
    assert {case.name for case in cases.iterdir() if case.is_dir()} == set(RIGHT)


@pytest.mark.parametrize("name", RIGHT)
def test_a_case(cases, tmp_path, capsys, name):
    config = [f"--configfile={file}" for file in (cases / name).glob("river.yaml")]
    status = main(["check", str(cases / name), "--export", str(tmp_path), *config])
    said, (right, words, rows) = "".join(capsys.readouterr()), RIGHT[name]
    assert status == right and all(each in said for each in words.split("|")), said
    assert {table: len(read_table(tmp_path / f"{table}.csv")) for table in rows} == rows
    if name in VALUES:
        table, condition, count = VALUES[name]
        assert len(read_table(tmp_path / f"{table}.csv").query(condition)) == count


def invented_runs(folder, first, last):
    rows = [
        (y, s, n + y % 7 * 10, n / 10)
        for y in range(first, last)
        for s, n in (("1SW", 900), ("2SW", 300))
    ]
    return write_folder(
        folder, {"abundance": pd.DataFrame(rows, columns=["year", "stage", "mean", "sd"])}
    )


def test_the_utsjokis_adults_give_their_published_sea_ages(other_rivers, tmp_path):
    headings = {"date": "date.fix", "total_length_mm": "length.cm", "river_age": "Scale.smoltage"}
    reading = {
        "files": {"fish": str(other_rivers / "utsjoki/adults.csv")},
        "columns": {"fish": headings | {"sea_age": "scale.seaage"}},
    }
    (config := tmp_path / "river.yaml").write_text(yaml.safe_dump({"reading": reading}))
    raw = invented_runs(tmp_path / "raw", 2008, 2020)
    assert main(["check", str(raw), f"--configfile={config}", f"--export={tmp_path / 'out'}"]) == 0
    fish = read_table(tmp_path / "out/fish.csv").query("stage != 'repeat'")
    ages = fish["stage"].str[0].astype(int).groupby([fish["sex"], fish["genotype"]]).mean()
    assert ages.round(2).tolist() == [2.12, 2.42, 2.58, 1.16, 1.21, 2.10]
    assert fish["total_length_mm"].between(480, 1310).all()


@pytest.mark.slow
def test_carlsons_two_files_give_yearly_growth(public, tmp_path):
    data = public / "LGCarlson/10.1111-jfb.14763/annulus_data"
    both = [str(data / f"Carlin_{name}.csv") for name in ("growth_markers", "full_circuli_dataset")]
    columns = {
        "fish": {"fish_id": "JoinID", "smolt_year": "year"},
        "scale_marks": {"fish_id": "JoinID", "transition": "FMC_c", "winter_start": "M1_c"},
    }
    analysis = Analysis(
        tmp_path,
        raw=str(invented_runs(tmp_path / "river", 1966, 1993)),
        reading={"files": dict.fromkeys(columns, both), "columns": columns},
    )
    said = analysis.run("results/river/tables/series.csv")
    assert all(fish in said for fish in ("1969_6656", "1985_169249", "1988_678000", "1970_21507"))

    marks, radii = (pd.read_csv(file, index_col="JoinID") for file in both)
    fish = read_table(analysis.results / "tables/scale_fish.csv").dropna(
        subset="scale_increment_mm"
    )
    assert len(fish) == len(marks) - 12
    marks = marks.loc[fish["fish_id"]]
    growth = [
        radii.at[n, f"c{m.M1_c:.0f}"] - radii.at[n, f"c{m.FMC_c:.0f}"] for n, m in marks.iterrows()
    ]
    yearly = read_table(analysis.results / "tables/growth_anomalies.csv").set_index("smolt_year")
    expected = marks.assign(growth=growth).groupby("year")["growth"].mean()
    assert yearly["increment_mm"].to_dict() == pytest.approx(expected.to_dict())
