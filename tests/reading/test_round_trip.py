"""A river written in random layouts, encodings and number formats reads back as the same tables."""

import csv
import datetime
import io
import random
from functools import cache

import pandas as pd
import pytest
import yaml

from grilse.biology import YEARS_SINCE_SMOLT
from grilse.cli import main
from grilse.tables.files import read_table
from raw_files import write_workbook
from rivers import NORTHERN, ROOT, annual_tables

STAGES = {
    "smolt": ["smolt", "Smolts", "saumoneau"],
    "1SW": ["1SW", "grilse", "1HM"],
    "2SW": ["2SW", "2 HM", "2-sw"],
    "3SW": ["3SW", "3HM"],
    "repeat": ["repeat", "Repeat spawner"],
}
FRENCH = {
    "year": "Année",
    "stage": "Stade",
    "sd": "Écart-type",
    "females": "Femelles",
    "sex": "Sexe",
}


@cache
def river():
    tables = annual_tables(years=8, **NORTHERN)
    tables["trap"] = read_table(ROOT / "raw/demo/trap.csv").query("year <= 2000")
    fish = read_table(ROOT / "raw/demo/fish.csv").query("year <= 2003 and stage != 'smolt'")
    marks = read_table(ROOT / "raw/demo/scale_marks.csv")
    read = marks.loc[marks["mark"] == "winter_start", "fish_id"]
    tables["fish"] = fish[fish["fish_id"].isin(read)].groupby("year").head(2).drop(columns="tag")
    marks = marks[marks["fish_id"].isin(tables["fish"]["fish_id"])]
    tables["scale_marks"] = marks.assign(
        mark=marks["mark"].mask(marks.duplicated(["fish_id", "mark"]))
    )
    tables["sexing"] = (
        tables["sexing"].drop(columns="river_age").groupby(["year", "stage"]).sum().reset_index()
    )
    genotypes = read_table(ROOT / "raw/demo/genotypes.csv").query("year <= 2001")
    tables["genotypes"] = genotypes
    return {name: table.round(3).reset_index(drop=True) for name, table in tables.items()}


def by_stage(table, rng):
    labels = [c for c in ("river", "Species", "Beat", "year", "smolt_year", "stage") if c in table]
    wide = table.set_index(labels).unstack()
    order = rng.choice(["{0} {1}", "{1}_{0}", "{0}.{1}"])
    wide.columns = [order.format(stage, name) for name, stage in wide.columns]
    return wide.reset_index()


def as_an_agency_keeps_it(name, table, rng):
    """Among other rivers' and species' rows, by beat, or by smolt year."""
    counts = [column for column in ("catch", "females", "males", "count") if column in table]
    if name == "catches" and rng.random() < 0.5:
        lower = table[counts] // 3
        table = pd.concat(
            [
                table.assign(Beat="lower", **lower),
                table.assign(Beat="upper", **table[counts] - lower),
            ]
        )
    if name in ("catches", "sexing", "genotypes"):
        trout = table.assign(Species="Sea trout", **table[counts] + 7)
        table = pd.concat([table.assign(Species="Salmon"), trout])
    if name != "scale_marks" and rng.random() < 0.5:
        other = table.assign(river="Aven", **table[counts] + 1).head(9)
        table = pd.concat([table.assign(river="Ellé"), other])
    if name in ("trap", "fish", "genotypes", "smolt_age") and rng.random() < 0.3:
        at_sea = table["stage"].map(YEARS_SINCE_SMOLT) if "stage" in table else 0
        table["smolt_year"] = table.pop("year") - at_sea
    return table.reset_index(drop=True)


def spread(table, by, values):
    labels = [column for column in table if column not in (by, values)]
    return table.pivot(index=labels, columns=by, values=values).reset_index()


def laid_out(name, table, rng):
    def sometimes():
        return rng.random() < 0.5

    table, keeps_order = as_an_agency_keeps_it(name, table, rng), False
    if name == "abundance" and sometimes():
        reach = 1.6448536 * table.pop("sd")
        errors = {"CV (%)": 100 * reach / 1.6448536 / table["mean"]}
        limits = {"q05": table["mean"] - reach, "q95": table["mean"] + reach}
        table = table.assign(**rng.choice([errors, limits])).round(5)
    if name == "trap" and sometimes():
        counts = table[["caught", "marked", "recaptured", "unmarked"]]
        table = pd.concat(
            [table.assign(week=1, **counts // 3), table.assign(week=2, **(counts - counts // 3))]
        )
    elif name == "sexing" and sometimes():
        table = table.rename(columns={"females": "F", "males": "M"})
        table = table.melt(
            [c for c in table if c not in ("F", "M")], var_name="sex", value_name="n"
        )
    elif name == "genotypes" and sometimes():
        table = spread(table, "genotype", "count")
    elif name in ("catches", "eggs") and sometimes():
        table, keeps_order = (
            spread(table, "year", "catch" if "catch" in table else "eggs_per_female"),
            True,
        )
    elif name in ("abundance", "trap", "sexing", "catches", "eggs") and sometimes():
        table = by_stage(table, rng)
    if name == "fish" and "year" in table and sometimes():
        table["FL (cm)"] = table.pop("fork_length_mm") / 10
        table["date"] = [
            datetime.date(y, rng.randint(1, 12), rng.randint(1, 28)) for y in table.pop("year")
        ]
    if name == "fish" and sometimes():
        table["sea age"] = (
            table.pop("river_age").astype(str) + "." + table.pop("stage").str[0] + "+"
        )
    if name == "scale_marks" and sometimes():
        radii = table.pivot(index="fish_id", columns="circulus", values="radius_mm").add_prefix("c")
        marks = table.dropna().pivot(index="fish_id", columns="mark", values="circulus")
        table = marks.join(radii).reset_index()
    if "stage" in table:
        table["stage"] = [rng.choice(STAGES[stage]) for stage in table["stage"]]
    table = table.rename(columns=str).rename(columns=rng.choice([FRENCH, str.upper, {}]))
    table = table.sample(frac=1, random_state=rng.randrange(999))
    if not keeps_order:
        table = table.sample(frac=1, axis="columns", random_state=rng.randrange(999))
    if name == "growth" and "river" not in map(str.lower, table) and sometimes():
        table = table.sort_values(year := next(c for c in table if "year" in c.lower()))
        table = table.astype({year: str}).set_index(year).T.reset_index(names=year)
    rows = [
        list(table.columns),
        *table.astype(object).where(table.notna(), None).to_numpy().tolist(),
    ]
    return [["Rivière Ellé"], []] * sometimes() + rows


def as_text(rows, decimal, rng):
    thousands = rng.choice(["", " ", "\u00a0", ".,".replace(decimal, "")])
    dates, missing = (
        rng.choice(["%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d", "%d %b %Y", None]),
        rng.choice(["", "NA", "-"]),
    )

    def text(cell):
        if isinstance(cell, datetime.date):
            return cell.strftime(dates) if dates else (cell - datetime.date(1899, 12, 30)).days
        if isinstance(cell, int | float):
            digits = f"{cell:,.5f}".rstrip("0").rstrip(".")
            return digits.translate({ord(","): thousands, ord("."): decimal})
        return missing if cell is None else cell

    file = io.StringIO()
    csv.writer(
        file,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows([map(text, row) for row in rows])
    return file.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def assert_exported(folder):
    for name, table in river().items():
        key = [
            c
            for c in ("fish_id", "circulus", "year", "smolt_year", "stage", "sex", "genotype")
            if c in table
        ]
        found, table = (
            each[list(table)].sort_values(key, ignore_index=True)
            for each in (read_table(folder / f"{name}.csv"), table)
        )
        pd.testing.assert_frame_equal(
            found, table, check_dtype=False, atol=1e-4, rtol=1e-6, obj=name
        )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_any_way_of_writing_a_river_reads_the_same(tmp_path, capsys, seed):
    rng, raw, sheets = random.Random(seed), tmp_path / "raw", {}
    decimal = rng.choice(".,")
    raw.mkdir()
    for name, table in river().items():
        rows, suffix = laid_out(name, table.copy(), rng), rng.choice(["csv", "txt", "book", "own"])
        if suffix == "book":
            sheets[name.title()] = rows
        elif suffix == "own":
            write_workbook(
                raw / f"{name}.{rng.choice(['xlsx', 'xls', 'ods', 'xml'])}", {"Feuil1": rows}
            )
        else:
            (raw / f"{name}.{suffix}").write_bytes(as_text(rows, decimal, rng))
    if sheets:
        write_workbook(raw / f"Ellé.{rng.choice(['xlsx', 'xls', 'ods'])}", sheets)
    reading = {
        "decimal": decimal,
        "where": {name: {"species": "salmon"} for name in ("catches", "sexing", "genotypes")},
        "ignore": {"catches": ["Beat"]},
    }
    (config := tmp_path / "river.yaml").write_text(
        yaml.safe_dump({"river": "Ellé", "reading": reading})
    )
    status = main(
        ["check", str(raw), "--configfile", str(config), "--export", str(tmp_path / "out")]
    )
    assert status == 0, capsys.readouterr().out
    assert_exported(tmp_path / "out")
