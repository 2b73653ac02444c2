"""Years are read wherever they stand, and a smolt year is never taken for a year of capture."""

import pytest

from raw_files import read_table_file

CATCHES = [[2001, "1SW", 30], [2001, "2SW", 5], [2002, "1SW", 20], [2002, "2SW", 9]]


@pytest.mark.parametrize(
    "content",
    [
        "stage,2001,2002\n1SW,30,20\n2SW,5,9",
        "Rod catch\n,2002,2001,Total\nGrilse,20,30,50\nMSW,9,5,14\nTotal,29,35,64",
        "Year,X2001,X2002,Remarks\n1SW,30,20,dry\n2SW,5,9,",
        "sea age,month,2001,2002\n1,6,10,20\n1,7,20,0\n2,4,5,9",
        '"","1SW","2SW"\n"2001",30,5\n"2002",20,9',
        '"1SW" "2SW"\n"2001" 30 5\n"2002" 20 9',
        "smolt year,1SW,2SW\n1999,,5\n2000,30,9\n2001,20,",
        "Smolt cohort,stage,catch\n2000,1SW,30\n1999,2SW,5\n2001,1SW,20\n2000,2SW,9",
        "date,stage,catch\n36892,1SW,30\n37256.5,2SW,5\n37257,1SW,20\n37621,2SW,9",
    ],
)
def test_catches_are_dated_alike(tmp_path, content):
    found = read_table_file(tmp_path, "catches", content)
    assert sorted(found.rows()) == CATCHES and not found.errors


def test_any_table_may_run_along_its_rows(tmp_path):
    content = "year,2001,2002\n1SW,500,400\n1SW sd,50,40"
    assert read_table_file(tmp_path, "abundance", content).rows("mean", "sd") == [
        [500, 50],
        [400, 40],
    ]
    found = read_table_file(
        tmp_path, "abundance", content.replace(",40\n", ",x\n").replace("50,40", "50,x")
    )
    assert "abundance.csv, column C, row sd ('1SW sd'): 'x' is not a number" in found.errors[0]


def test_counts_that_look_like_years_are_no_headings(tmp_path):
    found = read_table_file(tmp_path, "catches", "year,1SW,2SW\n2001,2003,2010\n2002,20,9")
    assert [2001, "2SW", 2010] in found.rows()


def test_a_smolt_year_that_is_mapped_as_the_year_still_dates_adults_rightly(tmp_path):
    content, columns = "Smolt year,smolts,1SW,2SW\n2001,9000,500,70", {"year": "Smolt year"}
    found = read_table_file(
        tmp_path, "abundance", content, default_cv=0, columns={"abundance": columns}
    )
    assert found.rows("year") == [[2001], [2002], [2003]]
    assert "is read as `smolt_year`" in found.warnings[0]


def test_a_smolt_year_does_not_date_a_repeat_spawner(tmp_path):
    found = read_table_file(tmp_path, "catches", "smolt_year,1SW,4SW,repeat\n2001,30,1,2")
    assert (
        found.rows("year") == [[2002], [2005]] and "repeat spawners of row 2" in found.warnings[0]
    )


def test_genotypes_may_be_columns(tmp_path):
    found = read_table_file(tmp_path, "genotypes", "year,stage,sex,n_EE,LE,LL\n2001,1SW,F,12,9,")
    assert found.rows("genotype", "count") == [["EE", 12], ["EL", 9]]
