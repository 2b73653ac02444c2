"""The general guards: unread numbers, impossible numbers, rivers' names, and offers that work."""

import openpyxl
import pytest
import xlwt

from grilse.cli import main
from grilse.config.layers import over
from grilse.config.loading import ConfigError, checked_config
from grilse.inputs.account import Account
from grilse.inputs.region import Region
from grilse.inputs.working_offers import with_working_offers
from grilse.reading.dates import days_of_year
from grilse.reading.river_names import nearly_surely
from raw_files import offers_in, read_folder, read_table_file

YEARS = range(2011, 2017)
CATCHES = "year,1SW,2SW\n" + "".join(f"{y},{140 + y % 7},{40 + y % 5}\n" for y in YEARS)


def yearly(header, *rows):
    """Each row is repeated for each year, which replaces Y. N is a number that varies."""
    lines = (r.replace("Y", str(y)).replace("N", str(y * 7 % 10)) for y in YEARS for r in rows)
    return "\n".join([header, *lines]) + "\n"


def account(folder, settings=None, **files):
    for name, content in ({"catches": CATCHES} | files).items():
        (folder / f"{name}.csv").write_text(content)
    return Account.of(folder, checked_config({"fallback": {"smolt_age": 2}} | (settings or {})))


def said(folder, settings=None, **files):
    return "\n".join(account(folder, settings, **files).findings)


@pytest.mark.parametrize("cell", ["1N", "0", "4N%", "0.N", "2015/16"])
@pytest.mark.parametrize(
    ("name", "header", "row"),
    [
        ("catches", "year,stage,catch", "Y,1SW,10N"),
        ("spawners", "year,1SW,cv", "Y,30N,0.1"),
        ("catch_rates", "year,stage,rate,lower,upper", "Y,1SW,0.4,0.3,0.5"),
        ("sexing", "year,stage,females,males", "Y,1SW,5,N"),
    ],
)
def test_an_unread_column_of_numbers_is_warned_of_until_it_is_ignored(
    tmp_path, name, header, row, cell
):
    found = read_table_file(tmp_path, name, yearly(f"{header},Annet", f"{row},{cell}"))
    assert "'Annet' holds numbers that are not read" in found.warnings[0]
    assert not read_folder(tmp_path, name, **offers_in(found.warnings[0])[-1]).warnings


def test_row_numbers_and_totals_drop_nothing(tmp_path):
    content = '"",year,1SW,2SW,1SW released,all\n1,2011,5,2,1,8\n2,2012,7,3,4,14\n'
    assert not read_table_file(tmp_path, "catches", content).warnings


def test_a_file_of_numbers_is_warned_of_whatever_its_name_until_it_is_ignored(tmp_path):
    warning = said(tmp_path, notes=CATCHES, readme="Catches, from the club.\n")
    assert "notes.csv: the file is not used" in warning and "readme" not in warning
    assert not said(tmp_path, {"reading": offers_in(warning)[-1]})


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"catches": yearly("year,stage,catch,released", "Y,1SW,10N,0.4N", "Y,2SW,3N,0.5")},
            "every `released` of 1SW, 2SW",
        ),
        ({"spawners": yearly("year,1SW,2SW,cv", "Y,0.4N,0.1N,0.1")}, "every `mean` of 1SW, 2SW"),
        (
            {"catch_rates": "stage,rate (%),lower (%),upper (%)\n1SW,0.4,0.3,0.5"},
            "hundredth of a usual one",
        ),
        (
            {"catches": yearly("year,1SW,Sluppet,Tatt,2SW", "Y,12N,20,10N,4N")},
            "'1SW' is the sum of 'Sluppet' and 'Tatt'",
        ),
        (
            {"catches": yearly("year,1SW,1SW released,1SW killed,2SW", "Y,12N,20,10N,4N")},
            "{1SW: 1SW killed}",
        ),
        (
            {"catches": yearly("year,stage,Caught,Released", "Y,1SW,12N,20", "Y,2SW,4N,3")},
            "If it includes those released",
        ),
        (
            {"catches": yearly("date,1SW,2SW", "30/09/Y,12N,4N", "31/07/Y,6N,2N", "30/06/Y,N,N")},
            "running totals",
        ),
        (
            {"abundance": yearly("year,week,1SW,2SW,cv", "Y,40,45N,11N,", "Y,44,43N,12N,")},
            "nearly equal",
        ),
        (
            {"spawners": yearly("year,stage,Returns,cv", "Y,1SW,45N,0.1")},
            "The run before the fishery belongs",
        ),
        (
            {"catches": yearly("date,stage,count,released", "Y-06-01,1SW,N1,1", "Y-07-01,2SW,1,0")},
            "If 1 means",
        ),
    ],
)
def test_numbers_that_cannot_be_what_they_are_read_as(tmp_path, files, words):
    assert words in said(tmp_path, **files)


@pytest.mark.parametrize(
    "months",
    [
        ("Y-05-20", "Y-07-20", "Y-09-20"),
        ("05/20/Y", "07/20/Y", "09/20/Y"),
        ("May Y", "July Y", "Sept Y"),
    ],
)
def test_a_last_year_that_stops_early_is_warned_of(tmp_path, months):
    whole = yearly(
        "date,1SW,2SW", *(f"{month},{n}N,{n}" for month, n in zip(months, "253", strict=True))
    )
    assert not said(tmp_path, catches=whole)
    early = "".join(whole.splitlines(keepends=True)[:-1])
    assert "the rows of 2016 stop about 9 weeks before" in said(tmp_path, catches=early)


def test_weeks_days_and_dates_are_put_in_order():
    for periods in (
        ["9", "30", "41"],
        ["100", "200", "300"],
        ["2/5/2001", "1/6/2001", "20/6/2001"],
        ["juin", "juillet", "août"],
    ):
        days = days_of_year(periods)
        assert days[periods[0]] < days[periods[1]] < days[periods[2]] < 366


@pytest.mark.parametrize(("limit", "words"), [(450, "in kg"), (5e9, "Check its digits"), (6e5, "")])
def test_a_limit_is_held_against_the_eggs_that_the_runs_could_lay(tmp_path, limit, words):
    found = said(tmp_path, {"conservation_limit": limit})
    assert words in found and bool(found) == bool(words)


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
@pytest.mark.parametrize(
    ("number_format", "value"), [("0%", 0.4), ("0.0 %", 0.4), ('0"%"', 40), ("General", 40)]
)
def test_a_cells_percent_format_beats_its_heading(tmp_path, suffix, number_format, value):
    headings, file = (
        ["stage", "rate (%)", "lower (%)", "upper (%)"],
        tmp_path / f"catch_rates.{suffix}",
    )
    if suffix == "xlsx":
        (sheet := (book := openpyxl.Workbook()).active).append(headings)
        sheet.append(["1SW", value, 30, 50])
        sheet["B2"].number_format = number_format
    else:
        sheet = (book := xlwt.Workbook()).add_sheet("rates")
        for place, (heading, cell) in enumerate(zip(headings, ["1SW", value, 30, 50], strict=True)):
            sheet.write(0, place, heading)
            sheet.write(
                1, place, cell, xlwt.easyxf(num_format_str=number_format if place == 1 else "0")
            )
    book.save(file)
    assert read_folder(tmp_path, "catch_rates").rows("rate", "lower") == [[0.4, 0.3]]


def test_a_logbooks_fish_are_released_or_killed_even_on_one_day(tmp_path):
    content = "date;stage;number;Fate\n3.6.2011;1SW;3;released\n3.6.2011;1SW;2;kept\n"
    found = read_table_file(tmp_path, "catches", content, columns={"catches": {"released": "Fate"}})
    assert found.rows("catch", "released") == [[2, 3]] and not found.warnings


def test_a_range_from_the_config_is_read_in_a_file_with_decimal_commas(tmp_path):
    found = read_table_file(
        tmp_path, "catch_rates", "year;1SW;2SW\n2011;0,31;0,24\n2012;0,5;0,25\n"
    )
    assert found.rows("rate", "lower", "upper")[1] == pytest.approx([0.5, 1 / 3, 2 / 3])
    again = read_folder(tmp_path, "catch_rates", **offers_in(found.warnings[0])[0])
    assert again.rows("lower", "upper") == [[0.14, 0.67]] * 4 and not again.warnings


@pytest.mark.parametrize(
    ("files", "never"),
    [
        ({"abundance": yearly("year,stage,Escapement,cv", "Y,1SW,45N,0.1")}, "Escapement}"),
        ({"spawners": yearly("year,stage,Run before fishing,cv", "Y,1SW,45N,0.1")}, "fishing}"),
        ({"catchs": "year\n2011\n"}, "catchs.csv]}}`. To"),
        (
            {
                "fish": yearly("year,history", "Y,1S1", "Y,", "Y,")
                .replace("year", "year,sex")
                .replace(",1S1", ",f,1S1")
                .replace(",\n", ",m,\n")
            },
            "history}",
        ),
        ({"catches": yearly("year,stage,Andel", "Y,1SW,1N.5", "Y,2SW,2N.5")}, "Andel}"),
    ],
)
def test_a_line_that_does_not_work_is_not_offered(tmp_path, files, never):
    found = said(tmp_path, **files)
    assert found and never not in found


def test_a_line_goes_with_its_whole_sentence():
    message = "a.csv: 'St. Jean' is odd. If 'A. B' is it, write `reading: {a: x. Y}`. Or rename it."
    assert with_working_offers(message, lambda line: True) == message
    assert (
        with_working_offers(message, lambda line: False)
        == "a.csv: 'St. Jean' is odd. Or rename it."
    )


def region_of(folder, listing, catches, **settings):
    (folder / "rivers.csv").write_text(listing)
    (folder / "catches.csv").write_text(catches)
    settings |= {"fallback": {"smolt_age": 2}}
    members = Region.of(settings, checked_config(settings), folder).members
    return {m.entry.name: Account.of(folder, m.config, listed=m.listed) for m in members}


def first_catches(accounts):
    return {
        name: found.checked.tables["catches"]["catch"][0] // 10 for name, found in accounts.items()
    }


NAMESAKES = yearly("river,river_code,year,1SW,2SW", "Storelva,012,Y,10N,4N", "Storelva,77,Y,70N,4N")


def test_namesakes_are_told_apart_by_their_codes(tmp_path):
    accounts = region_of(tmp_path, "river,river_code\nStorelva,12\nStorelva,77", NAMESAKES)
    assert first_catches(accounts) == {"Storelva (12)": 10, "Storelva (77)": 70}
    assert not any(found.findings for found in accounts.values())
    accounts = region_of(
        tmp_path, "river,river_code\nStorelva,12\nNorth,77", NAMESAKES, river="North"
    )
    assert (
        first_catches(accounts) == {"North": 70}
        and "Check both codes" in accounts["North"].warnings[0]
    )


def test_a_table_that_puts_a_river_in_another_region_is_warned_of(tmp_path):
    catches = yearly("river,Region,year,1SW,2SW", "Aven,South,Y,10N,4N", "Odet,west,Y,70N,4N")
    accounts = region_of(tmp_path, "river,region\nAven,West\nOdet,West", catches)
    assert (
        "have 'South' under 'Region', but the list of rivers has 'West'"
        in accounts["Aven"].warnings[0]
    )
    assert not accounts["Odet"].warnings


def test_a_renamed_rivers_other_rows_are_not_dropped_in_silence(tmp_path):
    catches = yearly("river,river_code,year,1SW,2SW", "Aven,1,Y,10N,4N", "Odet,2,Y,70N,4N")
    catches = catches.replace("Aven,1,2011", "Old Aven,1,2011")
    found = read_table_file(tmp_path, "catches", catches, river="Aven")
    again = read_folder(tmp_path, "catches", "Aven", **offers_in(found.warnings[0])[0])
    assert (len(found.table), len(again.table), again.warnings) == (10, 12, [])


@pytest.mark.parametrize(
    ("name", "names", "suggested"),
    [
        ("Askelva", ["Aspelva"], None),
        ("Askelva", ["Aspelva", "Askelva (Nord)"], "Askelva (Nord)"),
        ("Storelva", ["Storelva (Alta)", "Storelva (Bodø)"], None),
        ("Storelva (Alta)", ["Storelva (Bodø)"], None),
        ("Sorelva", ["Sørelva"], "Sørelva"),
    ],
)
def test_a_name_is_suggested_only_if_it_is_nearly_sure(name, names, suggested):
    assert nearly_surely(name, names) == suggested


@pytest.mark.parametrize(
    ("listing", "reading"),
    [
        ("river,Conservation limit (million eggs)\nAven,0.52", {}),
        ("river,conservation limit in thousands\nAven,520", {}),
        (
            "Navn,GBM\nAven,520000",
            {"columns": {"rivers": {"river": "Navn", "conservation_limit": "GBM"}}},
        ),
    ],
)
def test_a_list_with_its_own_headings_and_units(tmp_path, listing, reading):
    (tmp_path / "rivers.csv").write_text(listing)
    region = Region.of({"reading": reading}, checked_config({"reading": reading}), tmp_path)
    assert region.members[0].config.conservation_limit == 520_000 and not region.listing.warnings


def test_a_rivers_own_setting_is_never_overruled_by_another_key_of_the_run():
    run = {
        "fallback": {"smolt_ages": {1: 0.7, 2: 0.3}, "eggs_1sw": 3000},
        "advice": {"selectivity": {"1SW": 1, "2SW": 1, "3SW": 0}},
        "conservation_limit": 100,
        "conservation_limit_upper": 900,
    }
    row = {
        "fallback": {"smolt_ages": {4: 1}},
        "advice": {"selectivity": {"small": 1, "medium": 2}},
        "conservation_limit": 500,
    }
    assert over(run, row) == row | {"fallback": row["fallback"] | {"eggs_1sw": 3000}}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"seed": "one"}, "seed: give a whole number (it is 'one')."),
        ({"size_classes": "perhaps"}, "size_classes: give true or false (it is 'perhaps')."),
        ({"engine": "word"}, "engine: give `auto`, `quarto` or `pandoc` (it is 'word')."),
        (
            {"reading": {"default_cv": 15}},
            "reading.default_cv: give a number of at most 2, or keys with values, such as {a: 1} "
            "(it is 15).",
        ),
        (
            {"reading": {"default_cv": {"1SW": "x"}}},
            "reading.default_cv.1SW: give a number, with a point for decimals and no other marks "
            "(it is 'x').",
        ),
        (
            {"advice": {"selectivity": {"1SW": -1, "2SW": 1}}},
            "advice.selectivity.1SW: give a number of at least 0 (it is -1).",
        ),
        (
            {"reading": {"files": {"fish": {"a": 1}}}},
            "reading.files.fish: give a word or a name, or a list, such as [a, b] (it is "
            "{'a': 1}).",
        ),
        ({"sampler": 4}, "sampler: give its settings as keys and values (it is 4)."),
    ],
)
def test_a_wrong_value_is_explained_in_plain_words(settings, message):
    with pytest.raises(ConfigError) as refusal:
        checked_config(settings)
    assert refusal.value.problems == [message]


def test_the_check_shows_the_first_and_last_totals(tmp_path):
    catches = yearly("year,stage,catch,released", "Y,1SW,10N,2N", "Y,2SW,4N,")
    text = str(account(tmp_path, catches=catches))
    assert "2011: 107 killed, 27 released. 2016: 102 killed, 22 released." in text
    assert "2011: 47 killed. 2016: 42 killed." in text


def test_many_rivers_show_progress_and_a_repeated_problem_once(tmp_path, capsys):
    names = [f"River {letter}" for letter in "abcdefghijkl"]
    (tmp_path / "rivers.csv").write_text("\n".join(["river", *names]))
    rows = (f"{name},Y,-{place + 1},4N" for place, name in enumerate(names))
    (tmp_path / "catches.csv").write_text(yearly("river,year,1SW,2SW", *rows))
    assert main(["check", str(tmp_path)]) == 1
    out, progress = capsys.readouterr()
    assert out.count("is negative") == 1 and "12 rivers: River a, River b" in out
    assert "Checked 6 of 12 rivers." in progress
