"""However a table was saved, it reads the same, or the message names the cause."""

import openpyxl
import pandas as pd
import pytest

from grilse.config.stages import Reading
from grilse.files import read_table, write_table
from grilse.reading.problems import FileFindings, Findings
from grilse.reading.reader import read_input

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
    path = tmp_path / f"{table}.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    findings = Findings()
    found = read_input(path, table, Reading(**reading), FileFindings(findings, path.name))
    return (None if found is None else found.reset_index(drop=True)), findings.errors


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
        (b"\xd0\xcf\x11\xe0", "old or locked Excel file"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, content, message):
    assert message in read(tmp_path, content)[1][0]


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    path, findings = tmp_path / "fish.csv", Findings()
    with path.open("wb") as file:
        file.truncate(200_000_001)
    assert read_input(path, "fish", Reading(), FileFindings(findings, "fish.csv")) is None
    assert "larger than 200 MB" in findings.errors[0]


def test_text_that_looks_like_a_formula_stays_text(tmp_path):
    names = ["=1+1", "+x", "-x", "@x", "'=kept", "plain", "007"]
    write_table(pd.DataFrame({"scenario": names, "change": -1.5}), tmp_path / "out.csv")
    lines = (tmp_path / "out.csv").read_text().splitlines()[1:]
    assert not any(line.startswith(tuple("=+-@")) for line in lines)
    assert all(line.endswith(",-1.5") for line in lines)
    assert read_table(tmp_path / "out.csv")["scenario"].tolist() == names


def test_guesses_and_skipped_rows_are_warned_of(tmp_path):
    path, findings = tmp_path / "abundance.csv", Findings()
    path.write_bytes((FRENCH + "#2003;1HM;5;1\n").encode("cp1252"))
    assert len(read_input(path, "abundance", Reading(), FileFindings(findings, path.name))) == 3
    assert "Windows-1252" in findings.warnings[0] and "rows [5]" in findings.warnings[1]
