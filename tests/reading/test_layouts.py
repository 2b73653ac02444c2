"""The usual layouts are read as they are. Where a guess could be wrong, a setting is asked for."""

import pytest

from grilse.reading.dates import year_of
from raw_files import offers_in, read_folder, read_table_file

RUNS = [[2001, "1SW", 500, 50], [2001, "2SW", 80, 16]]


def following(found):
    """The settings in the line that a message shows."""
    return offers_in(found.said)[0]


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        ("year,1SW,1SW_sd,2SW,2SW_sd,all\n2001,500,50,80,16,580", {}),
        ("Année;SE grilse;Grilse;PHM (n);PHM CV\n2001;50;500;80;0,2", {}),
        ("year,X1SW.mean,X1SW.cv,X2SW.mean,X2SW.cv\n2001,500,10%,80,20 %", {}),
        ("year,1SW,sd,2SW,sd\n2001,500,50,80,16", {}),
        (",1SW,,2SW,\nyear,mean,CV (%),mean,CV (%)\n2001,500,10,80,20", {}),
        ("year,sea age,run (thousands),sd (%)\n2001,1,0.5,10\n2001,2,0.08,20", {}),
        ("year,stage,mean,sd,cv\n2001,1SW,500,50,x\n2001,2SW,80,,0.2", {}),
        ("year,stage,median,q05,q95\n2001,1SW,500,417.757,582.243\n2001,2SW,80,53.682,106.318", {}),
        ("year,stage,mean,2.5%,97.5%\n2001,1SW,500,402,598\n2001,2SW,80,48.64,111.36", {}),
        (
            "year,stage,mean,Lower 80% CI,Upper 80% CI\n"
            "2001,1SW,500,435.92,564.08\n2001,2SW,80,59.495,100.505",
            {},
        ),
        ("year,stage,mean,lcl,ucl\n2001,1SW,500,450,550\n2001,2SW,80,64,96", {"interval": 0.6827}),
        ("year,stage,mean\n2001,1SW,500\n2001,2SW,80", {"default_cv": {"1SW": 0.1, "2SW": 0.2}}),
        ("year,stage,mean,sd\n2001,1SW,500,50\n,2SW,80,16", {"fill_down": ["abundance"]}),
        ('"year" "stage" "mean" "sd"\n"1" 2001 "1SW" 500 50\n"2" 2001 "2SW" 80 16', {}),
        (
            "year,Small,Large,Large error\n2001,500,80,16",
            {
                "columns": {"abundance": {"1SW": "Small", "2SW": "Large", "2SW_sd": "Large error"}},
                "default_cv": 0.1,
            },
        ),
    ],
)
def test_runs_and_their_errors(tmp_path, content, settings):
    found = read_table_file(tmp_path, "abundance", content, **settings)
    assert not found.errors
    assert found.rows() == [pytest.approx(row, abs=0.01) for row in RUNS]


@pytest.mark.parametrize(
    ("table", "content", "column", "values"),
    [
        ("abundance", "year,stage,mean,cv\n2001,1SW,500,10\n", "sd", [50]),
        ("abundance", "year,stage,mean,cv %\n2001,1SW,500,0.1\n", "sd", [50]),
        ("catches", "year,stage,catch\n2001,1SW,5\n,2SW,1\n", "year", [2001, 2001]),
        ("catches", "year;stage;catch\n2001;1SW;5,125\n", "catch", [5.125]),
        ("fish", "id,year,stage,FL (cm)\na,2001,1SW,612\n", "fork_length_mm", [612]),
    ],
)
def test_the_line_that_a_refusal_shows_puts_it_right(tmp_path, table, content, column, values):
    refused = read_table_file(tmp_path, table, content)
    assert refused.errors
    found = read_folder(tmp_path, table, **following(refused))
    assert not found.errors and found.table[column].tolist() == values


@pytest.mark.parametrize(
    "cell",
    [
        *("2006-06-12", "12/06/2006", "6/13/2006 14:30", "12.6.2006", "2006-06-12T08:00:00Z"),
        *("12 June 2006", "3 août 2006", "12JUN2006", "Jun-2006", "20060612", "2006年6月12日"),
    ],
)
def test_the_year_of_a_date(cell):
    assert year_of(cell) == 2006


@pytest.mark.parametrize(
    "cell", ["12/06/06", "2005/06", "2005-2006", "13/13/2006", "3888", "1905-06-28", "before 2006"]
)
def test_no_year_is_guessed(tmp_path, cell):
    found = read_table_file(tmp_path, "catches", f"date,stage,catch\n{cell},1SW,5\n")
    assert "row 2, column date" in found.errors[0]


def test_units_in_headings_and_below_them(tmp_path):
    for header in (
        "id,date,stage,Fork length [cm],scale_radius_µm",
        "id,date,stage,FL,scale radius\n,,,cm,(µm)",
    ):
        found = read_table_file(tmp_path, "fish", f"{header}\na,1/2/2001,1SW,61.3,4113\n")
        assert found.rows("year", "fork_length_mm", "scale_radius_mm") == [[2001, 613, 4.113]]


@pytest.mark.parametrize(
    ("cell", "stage", "river_age"),
    [
        ("1", "1SW", None),
        ("2+", "2SW", None),
        ("5", "3SW", None),
        ("3.1+", "1SW", 3),
        ("1.3", "3SW", 1),
        ("?.2", "2SW", None),
        ("2.1+SM+", "repeat", 2),
        ("1+ SM", "repeat", None),
        ("smolt", "smolt", None),
    ],
)
def test_sea_ages(tmp_path, cell, stage, river_age):
    found = read_table_file(tmp_path, "fish", f"year,Sea age\n2001,{cell}\n")
    assert found.rows("stage", "river_age") == [[stage, river_age]]


@pytest.mark.parametrize(
    "content", ["year,stage\n2001,1", "year,sea_age\n2001,1.5", "year,sea_age\n2001,2.0\n2001,2.1"]
)
def test_a_number_that_may_be_no_sea_age_is_refused(tmp_path, content):
    assert "row 2" in read_table_file(tmp_path, "fish", content).errors[0]


def test_adults_with_sea_ages_spawning_marks_and_codes(tmp_path):
    content = (
        "year,stage,sw,respawner,sex\n2001,smolt,0,,1\n2002,adult,1,no,2\n2003,Adult,3,yes,U\n"
    )
    found = read_table_file(
        tmp_path, "fish", content, values={"fish": {"sex": {"1": "M", "2": "F"}}}
    )
    assert found.rows("stage", "sex") == [["smolt", "male"], ["1SW", "female"], ["repeat", None]]


def test_a_row_for_each_sex_or_age(tmp_path):
    content = "year,stage,sex,n\n2001,1SW,F,3\n2001,1SW,M,4\n2001,1SW,U,9\n2002,2SW,F,5\n"
    found = read_table_file(tmp_path, "sexing", content)
    assert found.rows("females", "males") == [[3, 4], [5, 0]]
    assert "row 4 (no sex)" in found.said and "counts as no fish" in found.said
    twice = read_table_file(tmp_path, "sexing", content + "2001,1SW,M,1\n")
    assert "row 6" in twice.errors[0] and "repeats row 3" in twice.errors[0]
    (tmp_path / "sexing.csv").unlink()
    found = read_table_file(tmp_path, "smolt_age", "year,river age,count\n2001,2,30\n2001,3,10\n")
    assert found.rows("aged", "age1", "age2", "age3") == [[40, 0, 30, 10]]


DAILY = (
    "date,stage,caught,marked,recaptured,unmarked,flow\n"
    "1/5/2001,smolt,10,9,0,2,3\n2/5/2001,smolt,1,0,4,5,5\n1/5/2002,smolt,7,7,1,1,2\n"
)


def test_days_are_added_up_but_not_a_day_twice_nor_a_total(tmp_path):
    found = read_table_file(tmp_path, "trap", DAILY + "Total 2001,smolt,11,9,4,7,\n")
    assert found.rows() == [[2001, "smolt", 11, 9, 4, 7, 4], [2002, "smolt", 7, 7, 1, 1, 2]]
    twice = read_table_file(tmp_path, "trap", DAILY + "2/5/2001,smolt,1,0,4,5,5\n")
    assert "repeats row 3" in twice.errors[0]
    weeks = "year,week,stage,catch\n2001,1,1SW,4\n2001,2,1SW,5\n2001,,1SW,9\n"
    assert "if it is a total" in read_table_file(tmp_path, "catches", weeks).errors[0]


def test_running_totals_are_warned_of(tmp_path):
    rows = "".join(f"{year},{week},1SW,{week**2}\n" for year in (2001, 2002) for week in range(6))
    assert (
        "running totals"
        in read_table_file(tmp_path, "catches", f"year,week,stage,catch\n{rows}").said
    )


MARKS = [["a", 1, 0.5, None], ["a", 2, 1.25, "transition"], ["a", 3, 2, "winter_start"]]


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        ("id,transition,winter_start,c1,c2,c3,c4\na,2,3,0.5,1.25,2,NA", {}),
        ("id,R1 (µm),R2 (µm),R3 (µm),R4 (µm),transition,winter_start\na,500,1250,2000,0,2,3", {}),
        ("id,transition,winter_start,1,2,3\na,2,3,0.5,0.75,0.75", {"circuli": "spacings"}),
        (
            "id,transition,winter_start,Ring 1,Ring 2,Ring 3\na,2,3,0.5,1.25,2",
            {"columns": {"scale_marks": {"radius_mm": "Ring"}}},
        ),
    ],
)
def test_a_column_for_each_circulus(tmp_path, content, settings):
    assert read_table_file(tmp_path, "scale_marks", content, **settings).rows() == MARKS


def test_landmarks_in_a_second_file_and_faulty_scales(tmp_path):
    good = "".join(f"g{n},1,2,3\n" for n in range(4))
    faulty = "twice,1,2,3\ntwice,1,2,4\nhuge,1,2,300\nshort,1,2,\n"
    (tmp_path / "rings.csv").write_text(f"id,c1,c2,c3\na,0.5,1.25,2\n{good}{faulty}")
    (tmp_path / "marks.csv").write_text("id,transition,winter_start\na,2,3\nshort,2,3\n")
    found = read_folder(tmp_path, "scale_marks", files={"scale_marks": ["rings.csv", "marks.csv"]})
    assert not found.errors and [row for row in found.rows() if row[0][0] != "g"] == MARKS
    for listed in ("more than once): twice", "30 mm): huge (row 9 of rings.csv)", "radius): short"):
        assert listed in found.said


def test_spacings_do_not_pass_for_radii(tmp_path):
    content = "id,transition,winter_start,c1,c2,c3,c4,c5\na,2,4,0.05,0.03,0.06,0.04,0.04\n"
    assert "circuli: spacings" in read_table_file(tmp_path, "scale_marks", content).errors[0]


def test_files_are_stacked_or_joined_by_fish(tmp_path):
    (tmp_path / "fish 2001.csv").write_text("id,year,stage\na,2001,1SW\n")
    (tmp_path / "fish 2002.csv").write_text("stage;id;year\n2SW;b;2002\n")
    (tmp_path / "lab.csv").write_text("id,vgll3,year\nb,LL,2003\nz,EE,\n")
    found = read_folder(tmp_path, "fish", files={"fish": ["fish *.csv", "lab.csv"]})
    assert found.rows("fish_id", "year", "genotype") == [["a", 2001, None], ["b", 2002, "LL"]]
    assert "row 3 of lab.csv (they name no known fish)" in found.said
    assert "disagree about the year of row 2 of fish 2002.csv" in found.said


def test_every_file_is_named(tmp_path):
    names = ("catches.dat", "sexing", "trap 2.csv", "notes.docx", "eggs.xlsb")
    for name in names:
        (tmp_path / name).write_text("year\n2001\n")
    (tmp_path / "old").mkdir()
    said = read_folder(tmp_path, "catches").said
    assert all(f"{name}: " in said for name in (*names, "old/"))


@pytest.mark.parametrize(
    ("table", "content", "words"),
    [
        ("catches", "year,month,1SW|2007,May,1|2007,June,10|2007,Yhteensä,11", "is the sum of"),
        ("catches", "year,week,1SW|2007,14,1|2007,15,10|2007,14-15,11", "is the sum of"),
        ("catches", "year,month,day,1SW|2007,5,1,4|2007,5,2,3|2007,5,,7", "if it is a total"),
        ("catches", "date,1SW|1/5/2007,4|2/5/2007,3|2007,7", "if it is a total"),
        ("catches", "year  1SW  MSW|2007   30   10|2008        11", "Write NA"),
        ("catches", ",Weight (kg),|year,1SW,MSW|2007,30,10", "is a weight"),
        ("catches", "year,stage,catch (x100)|2007,1SW,3", "on another scale"),
        ("catches", "year,1SW,2SW,MSW|2007,30,10,12", "both 2SW and MSW"),
        ("catches", "year,Spring,Summer|2007,30,10", "column stage: not among"),
        ("sexing", ",,% of sample,|year,stage,females,males|2007,1SW,45,55", "holds shares"),
        ("sexing", "year,sex,1SW,MSW|2007,F,10,12|2007,M,20,NA", "Give 0 if there were none"),
        ("abundance", "year,1SW,2SW,SE|2007,500,80,12", "column sd: not among"),
    ],
)
def test_what_would_give_wrong_numbers_is_refused(tmp_path, table, content, words):
    assert words in read_table_file(tmp_path, table, content.replace("|", "\n")).errors[0]


@pytest.mark.parametrize(
    ("table", "content", "column", "values"),
    [
        ("catches", "year,1SW,,MSW,|,No,Wt,No,Wt|2007,30,70,10,55", "catch", [30, 10]),
        ("catches", "year,1SW|2007,30|5-yr mean,30|SD,0", "catch", [30]),
        ("catches", "year,sea_age,catch|2007,1.1,30|2007,2.1,100", "catch", [130]),
        ("abundance", "year,1SW,2SW,cv|2007,500,80,0.1", "sd", [50, 8]),
        ("abundance", "year,smolts (thousands),sd|2007,8.4,1.2", "sd", [1200]),
        ("growth", "year,Increment (cm),SE|2006,34.5,0.8", "se_mm", [8]),
        ("trap", "year,smolts caught,marked,recaptured,unmarked|2007,9,8,2,5", "marked", [8]),
        ("smolt_age", "year,S1,S2,3+|2007,5,20,3", "age3", [3]),
        ("covariates", "year,period,river age,date|,°C,,m|2006,3,1.3,140", "river_age", [1.3]),
        ("fecundity", "region,fl,eggs|Somme,600,3400|Moyenne Loire,700,5000", "eggs", [3400, 5000]),
        (
            "fish",
            "year,stage,sea_age|2007,MSW,3|2007,MSW,2.1+SM|2007,1SW,2",
            "stage",
            ["3SW", "repeat", "1SW"],
        ),
        ("fish", "year,stage,genotype,Sex (visual)|2007,1SW,AG,hen", "year", [2007]),
    ],
)
def test_more_that_biologists_keep(tmp_path, table, content, column, values):
    found = read_table_file(tmp_path, table, content.replace("|", "\n"))
    assert not found.errors and found.table[column].tolist() == values


def test_a_column_of_fish_that_cannot_be_placed_is_warned_of(tmp_path):
    found = read_table_file(tmp_path, "catches", "year,1SW,2-3SW,Salmon\n2007,30,5,5")
    assert "'2-3SW', 'Salmon' hold numbers that are not read" in found.warnings[0]
    assert "columns:" not in found.said


def test_a_mapped_heading_may_name_a_size_class(tmp_path):
    mapping = {"catches": {"1SW": "Small (<63 cm)", "2SW": "Large (≥63 cm)"}}
    content = "year,Small (<63 cm),Large (≥63 cm)\n2007,30,10"
    assert read_table_file(tmp_path, "catches", content, columns=mapping).rows("catch") == [
        [30],
        [10],
    ]
