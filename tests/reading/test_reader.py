"""However a table was saved, it reads the same, or the message names the cause."""

import re
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from analysis import BIN
from grilse.tables.files import read_table, write_table
from raw_files import read_folder, read_table_file

CLEAN = "year,stage,mean,sd\n2001,smolt,12345.5,800\n2001,1SW,420,30.25\n2002,2SW,,\n"
FRENCH = (
    "Année;Stade;Moyenne;Écart-type\n2001;saumoneau;12 345,5;800\n"
    "2001;1HM;420;30,25\n2002;PHM;ND;ND\n"
)
FORMS = {
    "tabs": CLEAN.replace(",", "\t").encode(),
    "semicolons": CLEAN.replace(",", ";").encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": FRENCH.encode("utf-16"),
    "utf-16 without a bom": CLEAN.encode("utf-16-be"),
    "windows-1252": FRENCH.replace(" 345", "\u00a0345").encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n").encode(),
    "old mac line ends": CLEAN.replace("\n", "\r").encode(),
    "english thousands": CLEAN.replace("12345.5", '"12,345.5"').encode(),
    "german thousands": FRENCH.replace("12 345", "12.345").encode(),
    "quoted decimal commas": CLEAN.replace("12345.5", '"12345,5"')
    .replace("30.25", '"30,25"')
    .encode(),
    "case and spaces": CLEAN.upper().replace(",", " , ").encode(),
    "title, comments and empty rows": (
        "Runs of the river, by year\n\n# it's \"raw\n"
        + CLEAN.replace("\n2002", "\n,,,\n# note\n2002")
        + "\n\n"
    ).encode(),
    "reordered and extra columns": (
        b"note,sd,stage,mean,year\nx,800,smolt,12345.5,2001\n,30.25,grilse,420,2001.0\n,n/a,MSW,#N/A,2002\n"
    ),
}


def read(tmp_path, content, table="abundance", **reading):
    found = read_table_file(tmp_path, table, content, **reading)
    return found.table, found.errors


def test_the_clean_file(tmp_path):
    table, errors = read(tmp_path, CLEAN)
    assert not errors
    assert table[["year", "stage", "mean", "sd"]].head(2).to_numpy().tolist() == [
        [2001, "smolt", 12345.5, 800],
        [2001, "1SW", 420, 30.25],
    ]
    assert table["mean"].isna().tolist() == [False, False, True]


@pytest.mark.parametrize("form", FORMS)
def test_other_forms_read_the_same(tmp_path, form):
    table, errors = read(tmp_path, FORMS[form])
    assert not errors
    pd.testing.assert_frame_equal(table, read(tmp_path, CLEAN)[0])


def test_a_workbook_with_a_cover_sheet_and_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Runs")
    for row in (
        ["Runs"],
        [],
        ["Year", "Stage", "Mean", "SD"],
        [2001, "smolt", 12345.5, 800],
        ["2001", "1SW", 420, "30,25"],
        [2002, "2SW"],
    ):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    table, errors = read(tmp_path, (tmp_path / "book.xlsx").read_bytes())
    assert not errors
    pd.testing.assert_frame_equal(table, read(tmp_path, CLEAN)[0])


def test_the_config_maps_other_headings(tmp_path):
    content = CLEAN.replace("mean", "Run size")
    assert "reading.columns.abundance.mean" in read(tmp_path, content)[1][0]
    table, _ = read(tmp_path, content, columns={"abundance": {"mean": "run size"}})
    pd.testing.assert_frame_equal(table, read(tmp_path, CLEAN)[0])


def test_french_fish(tmp_path):
    table, errors = read(
        tmp_path, "id;annee;stade;sexe;age riviere;LF\n007;2001;castillon;F;1FW;612\n", "fish"
    )
    assert not errors
    assert table.loc[0, ["fish_id", "stage", "sex", "river_age", "fork_length_mm"]].tolist() == [
        "007",
        "1SW",
        "female",
        1,
        612,
    ]


def test_a_mark_that_could_be_either_is_refused_until_the_config_says(tmp_path):
    content = "year;stage;mean;sd\n2001;smolt;12,345;800\n"
    (error,) = read(tmp_path, content)[1]
    assert "row 2, column mean" in error and "reading.decimal" in error
    assert read(tmp_path, content, decimal=",")[0]["mean"].item() == 12.345
    assert read(tmp_path, content, decimal=".")[0]["mean"].item() == 12345


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("420", "420?"), "row 3, column mean: '420?' is not a number"),
        (CLEAN.replace("420", "inf"), "row 3, column mean: 'inf' is not a number"),
        (CLEAN.replace("30.25", "30,25"), "row 3: it has 5 cells under 4 headings"),
        (CLEAN.replace("1SW", '"1SW'), "row 3: a quote opens here"),
        (CLEAN.replace("sd", "sd,SD"), "column sd: it could be any of"),
        (CLEAN.replace("2002", "02"), "row 4, column year: 02 is outside the range"),
        (CLEAN.replace("2002", ""), "row 4, column year: it is empty"),
        ("year,stage,mean,sd\n", "no rows of data"),
        (b"", "no rows of data"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0", "not a readable workbook"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, content, message):
    assert message in read(tmp_path, content)[1][0]


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "fish.csv").open("wb") as file:
        file.truncate(200_000_001)
    assert "larger than 200 MB" in read_folder(tmp_path, "fish").errors[0]


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
@pytest.mark.parametrize("line_end", ["\n", "\r"])
def test_too_many_rows_are_refused_within_1_gb(tmp_path, line_end):
    row = f"a fish with a long name,2001,1SW,612,female,2,3.456{line_end}"
    (tmp_path / "fish.csv").write_text(
        f"fish_id,year,stage{line_end}" + row * 3_000_000, newline=""
    )
    command = f'ulimit -v 1000000; exec "{BIN / "grilse"}" check .'
    done = subprocess.run(["bash", "-c", command], cwd=tmp_path, capture_output=True, text=True)
    assert "more than 3,000,000 rows" in done.stdout and not done.stderr


def test_text_that_looks_like_a_formula_stays_text(tmp_path):
    names = ["=1+1", "+x", "-x", "@x", "'=kept", "plain", "007"]
    write_table(pd.DataFrame({"scenario": names, "change": -1.5}), tmp_path / "out.csv")
    lines = (tmp_path / "out.csv").read_text().splitlines()[1:]
    assert not any(line.startswith(tuple("=+-@")) for line in lines)
    assert all(line.endswith(",-1.5") for line in lines)
    assert read_table(tmp_path / "out.csv")["scenario"].tolist() == names


def test_guesses_and_skipped_rows_are_warned_of(tmp_path):
    found = read_table_file(tmp_path, "abundance", (FRENCH + "#2003;1HM;5;1\n").encode("cp1252"))
    assert len(found.table) == 3
    assert "Windows-1252" in found.warnings[0] and "row 5" in found.warnings[1]


def catches(*cells, delimiter=","):
    rows = [("year", "stage", "catch"), *((2000 + n, "1SW", c) for n, c in enumerate(cells))]
    return "".join(delimiter.join(f'"{cell}"' for cell in row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("cells", "delimiter", "decimal", "values", "refused"),
    [
        (["2,35", "2,410", "1,900"], ",", None, [None, 2410, 1900], [2]),
        (["2,35", "2,410", "1,900"], ";", ".", [None, 2410, 1900], [2]),
        (["2.35", "2.410", "1.900"], ",", ",", [None, 2410, 1900], [2]),
        (["2,35", "2,410", "1,900"], ";", None, [2.35, None, None], [3, 4]),
        (["2,35", "980", "850"], ";", ".", [None, 980, 850], [2]),
        (["2,35", "2,4", "0,125", "1,900"], ";", None, [2.35, 2.4, 0.125, 1.9], []),
        (["2.35", "2.4", "7"], ";", ",", [2.35, 2.4, 7], []),
    ],
)
def test_one_cell_cannot_decide_the_decimal_mark(
    tmp_path, cells, delimiter, decimal, values, refused
):
    table, errors = read(tmp_path, catches(*cells, delimiter=delimiter), "catches", decimal=decimal)
    assert table["catch"].tolist() == pytest.approx(np.array(values, float), nan_ok=True)
    assert [int(re.search(r"row (\d+)", error)[1]) for error in errors] == refused


@pytest.mark.parametrize(
    ("table", "content", "message"),
    [
        ("catches", "year,stage,catch %\n2001,1SW,9\n", "holds shares"),
        ("catches", "year,1SW (%),2SW (%)\n2001,9,12\n", "holds shares"),
        ("catches", ",Catch (%),\nyear,1SW,2SW\n2001,9,12\n", "holds shares"),
        ("catches", "year,1SW,>1SW\n2001,9,12\n", "a range of classes"),
        ("catches", "year,stage,catch (kg)\n2001,1SW,9\n", "is a weight"),
        ("catches", "year,stage,catch\n2001,1SW,9%\n", "is a share"),
        ("catches", "year,stage,catch\n2001,1SW,<5\n", "not a number"),
        ("catches", "year,stage,catch\n2001,>1SW,5\n", "not a known value"),
        ("catches", "year,stage,catch\n2001,2SW?,5\n", "not a known value"),
        ("smolt_age", "year,aged,age1 (%)\n2001,200,80\n", "holds shares"),
        ("smolt_age", "year,age1,>age2\n2001,200,80\n", "a range of classes"),
        ("fish", "id,year,stage,sex\na,2001,1SW,F?\n", "not a known value"),
        ("fish", "id,year,stage,river_age\na,2001,1SW,≥3\n", "not a known value"),
        ("genotypes", "year,stage,sex,genotype\n2001,1SW,F,EE?\n", "not a known value"),
    ],
)
def test_a_sign_is_never_dropped(tmp_path, table, content, message):
    assert message in read_table_file(tmp_path, table, content).said


def test_shares_beside_their_counts_are_left_alone(tmp_path):
    found = read_table_file(tmp_path, "sexing", "year,stage,% males,males,females\n2001,1SW,25,1,3")
    assert found.rows("males", "females") == [[1, 3]] and "['% males']" in found.said


def test_rows_under_two_headers_are_all_read(tmp_path):
    content = "stage,year,catch\n1SW,2001,5\n\nLater years\nyear,catch,stage,note\n2002,7,2SW,x\n"
    found = read_table_file(tmp_path, "catches", content)
    assert found.rows() == [[2001, "1SW", 5], [2002, "2SW", 7]]
    assert not found.errors and "row 4 (text alone)" in found.said


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("2000,1SW,4\nyear,stage,catch\n2001,1SW,5\n", "row 1 (like data, but above"),
        ("Rod catches\nyear,stage,catch\n2001,1SW,5\n", "row 1 (above the headings)"),
        ("year,stage,catch\n2001,1SW,5,\n# lost\n", "row 3 (comments)"),
        ("year,stage,catch,\n2001,1SW,5,7\n", "D, without a heading"),
        ('year,stage,catch,a,b\n2001,1SW,5,"big\n2002,1SW,6\n2003,1SW,7', "a quote opens here"),
        ('year,note,stage,catch\n2001,"a,1SW,5\n2002,b",1SW,6\n', "a quote runs over rows 2–3"),
        ('"Catches\n2000,1SW,4\nof rods"\nyear,stage,catch\n2001,1SW,5\n', "a quote opens here"),
        ("year,stage,catch\n2001,1SW,5\n2001,Total,5\nMean 2001-5,,5\n", "rows 3–4 (totals)"),
    ],
)
def test_no_row_goes_without_a_word(tmp_path, content, message):
    assert message in read_table_file(tmp_path, "catches", content).said


def test_a_mean_below_egg_counts_is_no_female(tmp_path):
    found = read_table_file(tmp_path, "fecundity", "no,fl,eggs\n1,600,3000\nMean,600,3000\n")
    assert len(found.table) == 1


def test_rounded_tags_match_nothing(tmp_path):
    rows = "a,2001,smolt,9.85E+14\nb,2002,1SW,9.85E+14\nc,2002,1SW,3E10\n"
    found = read_table_file(tmp_path, "fish", f"id,year,stage,tag\n{rows}")
    assert found.rows("tag") == [[None], [None], ["3E10"]] and "rounded" in found.warnings[0]
    found = read_table_file(tmp_path, "fish", f"tag,year,stage,id\n{rows}")
    assert "row 2, column fish_id ('id'): '9.85E+14' is a long number" in found.errors[0]


@pytest.mark.parametrize(
    ("females", "males"), [("самки", "самцы"), ("雌", "雄"), ("♀", "♂"), ("θηλυκά", "αρσενικά")]
)
def test_headings_in_any_script_can_be_mapped(tmp_path, females, males):
    mapping = {"sexing": {"females": females, "males": males, "year": "年"}}
    content = f"年,stage,{males.upper()},{females},備考\n2001,1SW,3,4,x\n"
    found = read_table_file(tmp_path, "sexing", content, columns=mapping)
    assert found.rows("year", "females", "males") == [[2001, 4, 3]]
