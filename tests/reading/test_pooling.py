"""Rows are picked, added up or counted only as the user means, and every offer of config works."""

import pytest

from grilse.config.base import merged
from grilse.config.loading import checked_config
from raw_files import offers_in, read_folder, read_table_file
from rivers import annual_tables, checked, write_folder


def lines(header, *rows, years=(2001, 2002, 2003)):
    """The rows again for each year, which stands where they have a Y."""
    return "\n".join([header, *(row.replace("Y", str(year)) for year in years for row in rows)])


def taking_offer(folder, name, found, which=0, **settings):
    offer = offers_in("\n".join(found.errors + found.warnings))[which]
    checked_config({"reading": offer})
    again = read_folder(folder, name, **merged(settings, offer))
    assert not again.errors and not again.warnings, again.said
    return again


@pytest.mark.parametrize(
    ("heading", "wanted", "other"),
    [("Schicksal", "behalten", "zurück"), ("gear", "1", "2"), ("fate", "Killed", "released")],
)
def test_a_label_that_varies_among_added_rows_is_warned_of(tmp_path, heading, wanted, other):
    content = lines(
        f"date,{heading},stage,catch",
        f"Y-06-01,{wanted},1SW,30",
        f"Y-06-02,{wanted},1SW,1",
        f"Y-07-01,{other},1SW,12",
    )
    found = read_table_file(tmp_path, "catches", content)
    (warning,) = found.warnings
    assert all(word in warning for word in (heading, wanted, other))
    assert taking_offer(tmp_path, "catches", found, 0).rows("catch") == [[31]] * 3
    assert taking_offer(tmp_path, "catches", found, 1).rows("catch") == [[43]] * 3


@pytest.mark.parametrize("name", ["fish", "genotypes"])
def test_a_label_that_varies_among_counted_fish_is_warned_of(tmp_path, name):
    rows = ["Y,1SW,F,EE,Teno", "Y,1SW,F,LL,Teno", "Y,1SW,F,LL,Inari"]
    found = read_table_file(tmp_path, name, lines("year,stage,sex,genotype,pop", *rows))
    assert "'pop' ('Teno', 'Inari') are counted together" in found.warnings[0]
    assert len(taking_offer(tmp_path, name, found).rows()) == 6


def test_ordinary_columns_are_quiet_unless_they_hold_numbers_beside_counts(tmp_path):
    fish = (
        lines(
            ",year,stage,sex,weight,Masse,Poids (g),date,Fanget,remark,reader,sample,age code,lice",
            "1,Y,1SW,F,2,2.1,2100,Y-06-03,3.6.Y,net marks,AB,aY,one,0",
            "2,Y,1SW,M,3,2.6,2600,Y-07-09,9.7.Y,,CD,bY,one,4",
            "3,Y,2SW,F,5,4.9,4900,Y-04-11,11.4.Y,released well,AB,cY,two,2",
        )
        .replace("\n1,", "\n,")
        .replace("\n2,", "\n,")
        .replace("\n3,", "\n,")
    )
    assert read_table_file(tmp_path, "fish", fish).warnings == []
    trap = lines(
        "date,stage,caught,marked,recaptured,unmarked,temp,Vannstand,weather,Sea trout,notes",
        "Y-05-01,smolt,30,20,3,9,8,0.4,rain,2,",
        "Y-05-02,smolt,50,20,5,12,9,0.7,sun,5,cleaned",
    )
    (tmp_path / "fish.csv").unlink()
    (warning,) = read_table_file(tmp_path, "trap", trap).warnings
    assert "'temp', 'Vannstand', 'Sea trout' hold numbers that are not read" in warning


def test_a_wide_tables_total_is_quiet_and_its_other_numbers_are_named(tmp_path):
    content = "year,1SW,2SW,Yhteensä,rod days,2SW (kg)\n2001,30,5,35,900,20\n2002,20,9,29,800,41"
    found = read_table_file(tmp_path, "catches", content)
    assert "'rod days', '2SW (kg)' hold numbers" in found.warnings[0]
    assert taking_offer(tmp_path, "catches", found).warnings == []


@pytest.mark.parametrize(
    ("heading", "usual", "odd"),
    [
        ("telling", "hel", "halv"),
        ("partial", "0", "1"),
        ("x", "", "*"),
        ("note", "", "partial: flood"),
    ],
)
def test_a_flag_on_a_run_is_warned_of(tmp_path, heading, usual, odd):
    rows = [f"{2000 + n},1SW,{500 + n},0,{odd if n == 3 else usual}" for n in range(6)]
    found = read_table_file(
        tmp_path, "abundance", "\n".join([f"year,stage,mean,sd,{heading}", *rows])
    )
    assert f"{heading!r} marks row 5 " in found.warnings[0]
    assert [2003] not in taking_offer(tmp_path, "abundance", found).rows("year")


def test_recaptures_are_warned_of(tmp_path):
    content = lines("year,stage,recapture", "Y,1SW,yes", "Y,1SW,yes", "Y,1SW,no")
    found = read_table_file(tmp_path, "fish", content)
    assert len(taking_offer(tmp_path, "fish", found).rows()) == 3


@pytest.mark.parametrize("heading", ["Large", "Gros", "Large (63 cm or more)"])
def test_an_unused_column_of_counts_is_warned_of(tmp_path, heading):
    found = read_table_file(tmp_path, "catches", f"year,grilse,{heading}\n2001,30,5\n2002,20,9")
    assert [2002, "2SW", 9] in taking_offer(tmp_path, "catches", found, 0).rows()
    assert len(taking_offer(tmp_path, "catches", found, 1).rows()) == 2


def test_a_column_that_one_file_lacks_is_warned_of(tmp_path):
    (tmp_path / "a.csv").write_text("year,stage,fork_length_mm\n2001,1SW,600")
    (tmp_path / "b.csv").write_text("year,stage,Lengde\n2002,1SW,610")
    found = read_folder(tmp_path, "fish", files={"fish": "*.csv"})
    assert "of b.csv lack fork_length_mm" in found.warnings[0] and "Lengde" in found.warnings[0]


RIVERS = lines("Rivière,year,stage,catch", "Ellé,Y,1SW,30", "Aven,Y,1SW,7", "ELLÉ ,Y,2SW,4")


def test_several_rivers_are_refused_until_one_is_chosen(tmp_path):
    found = read_table_file(tmp_path, "catches", RIVERS)
    assert found.table is None and "names 2 rivers ('Ellé', 'Aven')" in found.errors[0]
    for chosen in (
        taking_offer(tmp_path, "catches", found),
        read_folder(tmp_path, "catches", "Elle"),
    ):
        assert chosen.rows("catch") == [[30], [4]] * 3
    misspelt = read_folder(tmp_path, "catches", "Avon")
    assert "none is 'Avon'" in misspelt.errors[0]
    assert "where" not in misspelt.errors[0]  # The Avon may well be another river than the Aven.
    misspelt = read_folder(tmp_path, "catches", "Avenn")
    assert taking_offer(tmp_path, "catches", misspelt).rows("catch") == [[7]] * 3


def test_a_river_column_may_have_any_heading(tmp_path):
    content = RIVERS.replace("Rivière", "Afon")
    found = read_table_file(tmp_path, "catches", content, river="Aven")
    assert taking_offer(tmp_path, "catches", found).rows("catch") == [[7]] * 3
    mapped = read_folder(tmp_path, "catches", "Aven", columns={"catches": {"river": "Afon"}})
    assert mapped.rows("catch") == [[7]] * 3


def test_another_rivers_table_is_not_taken_for_this_ones(tmp_path):
    tables = annual_tables(years=8)
    tables["abundance"] = tables["abundance"].assign(river="Aven")
    tables["catches"] = tables["catches"].assign(river="Ellé")
    found = checked(write_folder(tmp_path, tables), river="Aven")
    assert "catches" not in found.tables and "sexing" in found.tables
    assert any("rows of 'Ellé' and none of 'Aven'" in each for each in found.findings.warnings)


@pytest.mark.parametrize("heading", ["Species", "Fisk"])
def test_several_species_are_refused_until_one_is_chosen(tmp_path, heading):
    content = lines(
        f"date,{heading},stage,catch", "Y-06-01,Sea trout,1SW,9", "Y-07-01,Salmon,1SW,4"
    )
    found = read_table_file(tmp_path, "catches", content)
    assert found.table is None and "several species" in found.errors[0]
    assert taking_offer(tmp_path, "catches", found).rows("catch") == [[4]] * 3


def test_where_takes_lists_and_names_its_slips(tmp_path):
    content = lines("year,beat,stage,catch", "Y,1,1SW,30", "Y,2,1SW,7", "Y,3,1SW,100")

    def where(**picks):
        return read_table_file(tmp_path, "catches", content, where={"catches": picks})

    assert where(beat=[1, 2]).rows("catch") == [[37]] * 3 and not where(beat=[1, 2]).warnings
    assert "asks for '4'" in where(beat=[1, 4]).warnings[0]
    assert "asks for '4'" in where(beat=4).errors[0]
    assert "is not among the headings" in where(bet=1).errors[0]


def test_a_river_written_once_is_filled_down(tmp_path):
    content = "river,year,stage,catch\nAven,2001,1SW,3\n,2002,1SW,4\nEllé,2001,1SW,5\n,2002,1SW,6"
    found = read_table_file(tmp_path, "catches", content, river="Ellé")
    assert taking_offer(tmp_path, "catches", found, river="Ellé").rows("catch") == [[5], [6]]


def test_fish_that_are_not_picked_take_their_scales_and_joined_rows_along(tmp_path):
    raw = write_folder(tmp_path, annual_tables(years=8))
    (raw / "fish.csv").write_text(
        "id,year,stage,fl\na,2001,1SW,600\nb,2001,1SW,610\nc,2001,1SW,620"
    )
    (raw / "genetics.csv").write_text("id,vgll3,origin\na,EE,wild\nb,LL,hatchery\nc,EL,wild")
    (raw / "scale_marks.csv").write_text("id,circulus,radius_mm,mark\na,1,0.5,\nb,1,0.6,")
    reading = {"files": {"fish": ["fish.csv", "genetics.csv"]}}
    assert any("'hatchery'" in each for each in checked(raw, reading=reading).findings.warnings)
    found = checked(raw, reading=reading | {"where": {"fish": {"origin": "wild"}}})
    assert found.tables["fish"]["fish_id"].tolist() == ["a", "c"]
    assert found.tables["scale_marks"]["fish_id"].tolist() == ["a"]


def test_a_count_weights_the_rows_of_fish(tmp_path):
    tables = annual_tables(years=8)
    del tables["smolt_age"]
    raw = write_folder(tmp_path, tables)
    rows = ["Y,smolt,1,120,40", "Y,smolt,1,130,15", "Y,smolt,2,150,5", "Y,smolt,2,160,0"]
    (raw / "fish.csv").write_text(lines("year,stage,river_age,fork_length_mm,N", *rows))
    found = checked(raw).tables
    assert found["fish"]["fish_id"].nunique() == len(found["fish"]) == 180
    assert found["fish"]["fork_length_mm"].mean() == 125
    assert found["smolt_age"][["aged", "age1"]].to_numpy().tolist() == [[60, 55]] * 3


def test_a_number_that_numbers_the_fish_does_not_weight_them(tmp_path):
    rows = [f"2001,1SW,{number}" for number in range(1, 9)]
    found = read_table_file(tmp_path, "fish", "\n".join(["year,stage,Number", *rows]))
    assert "count" not in found.table and "each row is read as one fish" in found.warnings[0]
    assert "count" not in taking_offer(tmp_path, "fish", found, 1).table


def test_counts_under_an_unknown_heading_are_warned_of(tmp_path):
    content = lines("year,stage,sex,genotype,Kpl", "Y,1SW,F,EE,12", "Y,1SW,F,EL,7")
    found = read_table_file(tmp_path, "genotypes", content)
    assert taking_offer(tmp_path, "genotypes", found).table["count"].sum() == 57


def test_a_tagged_fish_counts_once_in_a_run(tmp_path):
    content = """date,stage,tag,sex,fl
2001-05-01,smolt,T1,,130
2002-07-01,1SW,T1,,600
2002-09-01,1SW,T1,F,605
2002-07-01,1SW,batch7,M,520
2002-07-02,1SW,batch7,M,660
2002-07-01,1SW,,F,590
2002-07-02,1SW,,F,590"""
    found = read_table_file(tmp_path, "fish", content)
    assert len(found.rows()) == 6 and "row 4 " in found.warnings[0]
    assert found.rows("year", "sex", "fork_length_mm")[1] == [2002, "female", 600]


def test_sample_numbers_may_start_again_each_year(tmp_path):
    found = read_table_file(tmp_path, "fish", lines("year,id,stage", "Y,1,1SW", "Y,2,1SW"))
    assert found.table["fish_id"].nunique() == 6


@pytest.mark.parametrize(
    ("name", "content", "column", "total"),
    [
        (
            "catches",
            lines("date,beat,stage,catch", "Y-06-03,a,1SW,5", "Y-06-03,b,1SW,2"),
            "catch",
            7,
        ),
        ("catches", lines("year,beat,1SW", "Y,a,5", "Y,b,2", "Y,Total,7"), "catch", 7),
        (
            "catches",
            lines("date,kg,stage,catch", "Y-06-03,2.1,1SW,1", "Y-06-03,1.8,1SW,1"),
            "catch",
            2,
        ),
        (
            "smolt_age",
            lines("year,length,river_age,n", "Y,110,1,5", "Y,120,1,9", "Y,120,2,4"),
            "age1",
            14,
        ),
        (
            "abundance",
            lines("year,month,stage,count,sd", "Y,6,1SW,40,0", "Y,7,1SW,9,0"),
            "mean",
            49,
        ),
        ("abundance", lines("year,week,stage,mean,sd", "Y,6,1SW,40,3", "Y,7,1SW,9,4"), "sd", 5),
    ],
)
def test_rows_that_plainly_add_up_are_added(tmp_path, name, content, column, total):
    found = read_table_file(tmp_path, name, content)
    assert found.rows(column) == [[total]] * 3 and not found.errors


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        (
            "catches",
            lines("date,beat,stage,catch", "Y-06-03,a,1SW,5", "Y-06-03,a,1SW,5"),
            "repeats",
        ),
        (
            "catches",
            lines("date,note,stage,catch", "Y-06-03,a,1SW,5", "Y-06-03,b,1SW,5"),
            "repeats",
        ),
        ("catches", "year,by,stage,catch\n2001,a,1SW,5\n2002,a,1SW,6\n2002,b,1SW,7", "repeat one"),
        ("catches", lines("year,beat,1SW", "Y,a,5", "Y,b,2", "Y,Yhteensä,7"), "is the sum of"),
        (
            "abundance",
            lines("year,method,stage,mean,sd", "Y,a,1SW,40,3", "Y,b,1SW,44,4"),
            "repeat one",
        ),
    ],
)
def test_true_duplicates_are_refused(tmp_path, name, content, words):
    assert words in read_table_file(tmp_path, name, content).errors[0]


@pytest.mark.parametrize(
    ("name", "content", "rows"),
    [
        ("catches", "Aar,stage,catch\n2001,1SW,5", [[2001, "1SW", 5]]),
        ("catches", "Cohort,stage,catch\n2001,1SW,5", [[2002, "1SW", 5]]),
        ("catches", "Dato,stage,catch\n3.6.2001,1SW,5", [[2001, "1SW", 5]]),
        ("catches", "year,stage,catch\n37045,1SW,5", [[2001, "1SW", 5]]),
        ("catches", "year,Gruppe,catch\n2001,grilse,5", [[2001, "1SW", 5]]),
        ("catches", "year,Age,catch\n2001,2,5", [[2001, "2SW", 5]]),
        ("catches", "year,stage,Fangst\n2001,1SW,5", [[2001, "1SW", 5]]),
        ("catches", "year,Large,Small\n2001,2,5", [[2001, "2SW", 2], [2001, "1SW", 5]]),
        (
            "catches",
            "year,small,medium,large\n2001,5,2,1",
            [[2001, f"{n}SW", c] for n, c in ((1, 5), (2, 2), (3, 1))],
        ),
        (
            "catches",
            "year,1SW (all rods),MSW (all rods)\n2001,5,2",
            [[2001, "1SW", 5], [2001, "2SW", 2]],
        ),
        ("catches", "year,stage,catch\n2001,1SW,5\n,2SW,2", [[2001, "1SW", 5], [2001, "2SW", 2]]),
        ("catches", "Catch in thousands\nyear,1SW\n2001,1.5", [[2001, "1SW", 1500]]),
        ("catches", "Rod catch (kg)\nyear,1SW\n2001,15", [[2001, "1SW", 15]]),
        ("catches", "By smolt year\nyear,1SW\n2001,15", [[2002, "1SW", 15]]),
        ("genotypes", "year,stage,genotype\n2001,1SW,EE", [[2001, "1SW", None, "EE", None]]),
    ],
)
def test_the_offered_line_gives_the_right_table(tmp_path, name, content, rows):
    found = read_table_file(tmp_path, name, content)
    assert taking_offer(tmp_path, name, found).rows() == rows


def test_an_offer_keeps_what_the_config_already_lists(tmp_path):
    content = lines("year,beat,gear,1SW", "Y,a,fly,5", "Y,b,worm,2")
    settings = {"ignore": {"catches": ["beat"]}}
    found = read_table_file(tmp_path, "catches", content, **settings)
    assert taking_offer(tmp_path, "catches", found, 1, **settings).rows("catch") == [[7]] * 3


def test_an_unaged_fish_never_takes_the_age_above(tmp_path):
    content = "year,sea_age\n2001,1\n,\n,1\n,2\n2002,2".replace("age", "age,fl").replace(
        "\n,\n", "\n,,771\n"
    )
    found = read_table_file(tmp_path, "fish", content, fill_down=["fish"])
    assert found.rows("stage") == [["1SW"], ["1SW"], ["2SW"], ["2SW"]]
    assert "1 of the fish have no stage" in found.warnings[0]


def test_another_spelling_of_the_river_is_warned_of(tmp_path):
    found = read_table_file(tmp_path, "catches", RIVERS.replace("ELLÉ ", "Elle."), river="Ellé")
    assert "is spelt 'Elle.' are left out" in found.warnings[0]
