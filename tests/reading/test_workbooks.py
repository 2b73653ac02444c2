"""Every sheet and cell of a workbook is used, named as unused, or refused."""

import datetime
import random
import zipfile

import openpyxl
import pytest

from grilse.cli import main
from grilse.tables.schemas import SCHEMAS
from raw_files import Formula, Raised, read_folder, write_workbook
from rivers import annual_tables, checked

HEADER = ["year", "stage", "catch"]
CATCHES = [HEADER, [2001, "1SW", 40], [2002, "2SW", 7.5]]
OLD = [HEADER, [2001, "1SW", 99]]


@pytest.fixture(params=["xlsx", "xls", "ods"])
def book(request, tmp_path):
    return tmp_path / f"catches.{request.param}"


def test_each_format_is_read_with_its_dates(book):
    rows = [["Rods"], [], HEADER, [datetime.date(2001, 12, 31), "1SW", 40], CATCHES[2]]
    found = read_folder(write_workbook(book, {"S": rows}), "catches")
    assert found.rows() == CATCHES[1:] and not found.errors


def test_a_hidden_sheet_is_named_and_read_only_on_request(book):
    folder = write_workbook(book, {"catches": OLD, "new": CATCHES}, hidden=["catches"])
    found = read_folder(folder, "catches")
    assert found.rows() == CATCHES[1:] and "hidden sheet, 'catches', is not used" in found.said
    assert read_folder(folder, "catches", sheets={"catches": "catches"}).rows() == OLD[1:]


def test_sheets_are_read_by_their_names_and_the_rest_are_named(book):
    sexing = [["year", "stage", "females", "males"], [2001, "1SW", 3, 4]]
    sheets = {"Catches": CATCHES, "Sexing": sexing, "Copy": OLD}
    folder = write_workbook(book.with_stem("Ellé"), sheets)
    assert read_folder(folder, "sexing").rows("females", "males") == [[3, 4]]
    found = read_folder(folder, "catches")
    assert found.rows() == CATCHES[1:] and "'Copy', is not used" in found.said


def test_a_tables_own_file_comes_before_a_sheet(book):
    folder = write_workbook(book.with_stem("backup"), {"catches": OLD, "x": OLD})
    (folder / "catches.csv").write_text("year,stage,catch\n2005,1SW,1\n")
    found = read_folder(folder, "catches")
    assert found.rows() == [[2005, "1SW", 1]] and "'catches', is not used" in found.said


def test_sheets_that_are_alike_need_the_config_and_may_be_named_for_their_stage(book):
    sheets = {"grilse": [["year", "catch"], [2001, 40]], "MSW": [["year", "catch"], [2002, 7.5]]}
    folder = write_workbook(book, sheets)
    assert "sheets: {catches: [grilse, MSW]}" in read_folder(folder, "catches").errors[0]
    assert read_folder(folder, "catches", sheets={"catches": list(sheets)}).rows() == CATCHES[1:]


def test_a_merged_label_holds_for_its_rows_but_a_merged_count_is_refused(book):
    rows = [HEADER, [2001, "1SW", 40], [None, "2SW", 7]]
    found = read_folder(write_workbook(book, {"S": rows}, merges=[(1, 2, 0, 0)]), "catches")
    assert found.rows() == [[2001, "1SW", 40], [2001, "2SW", 7]]
    rows = [HEADER, [2001, "1SW", 40], [2001, "2SW", None]]
    found = read_folder(write_workbook(book, {"S": rows}, merges=[(1, 2, 2, 2)]), "catches")
    assert "row 2, column catch: one value is merged" in found.errors[0]


def test_headings_merged_over_two_rows(book):
    rows = [
        ["Year", "1SW", None, "MSW", None],
        [None, "N", "SE", "N", "SE"],
        [2001, 500, 40, 70, 9],
    ]
    merges = [(0, 1, 0, 0), (0, 0, 1, 2), (0, 0, 3, 4)]
    folder = write_workbook(book.with_stem("abundance"), {"S": rows}, merges=merges)
    assert read_folder(folder, "abundance").rows() == [[2001, "1SW", 500, 40], [2001, "2SW", 70, 9]]


def test_an_error_is_not_an_empty_cell(book):
    found = read_folder(
        write_workbook(book, {"S": [*CATCHES, [2003, "1SW", "#DIV/0!"]]}), "catches"
    )
    assert "row 4, column catch: '#DIV/0!' is not a number" in found.errors[0]


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_formula_without_a_value_is_refused_only_where_it_is_needed(tmp_path, suffix):
    rows = [[*HEADER, "twice"], [2001, "1SW", 4, Formula()], [2002, "1SW", Formula()]]
    found = read_folder(write_workbook(tmp_path / f"catches.{suffix}", {"S": rows}), "catches")
    assert (
        len(found.errors) == 1
        and "column catch: formulas have no saved value in row 3" in found.said
    )


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new))
    return path.parent


@pytest.mark.parametrize(("saved", "catch"), [(b"2", 2), (b"0", None)])
def test_a_saved_value_is_used_unless_it_is_a_placeholder(tmp_path, saved, catch):
    write_workbook(path := tmp_path / "catches.xlsx", {"S": [HEADER, [2001, "1SW", Formula()]]})
    found = read_folder(rewritten(path, b"</f><v />", b"</f><v>" + saved + b"</v>"), "catches")
    assert found.rows("catch") == [[catch]] and bool(found.errors) == (catch is None)


def test_a_tag_that_is_stored_as_a_number_is_kept_unless_it_was_rounded(tmp_path):
    tags = [9.82e14, 982000123456789, 982.000123456789]
    rows = [["year", "stage", "tag"], *([2001, "1SW", tag] for tag in tags)]
    found = read_folder(write_workbook(tmp_path / "fish.xlsx", {"S": rows}), "fish")
    assert found.rows("tag") == [[None], ["982000123456789"], ["982.000123456789"]]


def test_a_sheet_that_only_has_a_tables_name_is_left_alone(tmp_path):
    sheets = {"Trap": [["Visit", "Operator"], [1, "x"]], "catches": CATCHES}
    found = read_folder(write_workbook(tmp_path / "notes.xlsx", sheets), "trap")
    assert not found.errors and "'Trap', is not used" in found.said


def test_a_stray_cell_far_away_is_refused_before_memory_is_taken(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = "year"
    book.save(tmp_path / "catches.xlsx")
    assert "reaches to cell XFD1000000" in read_folder(tmp_path, "catches").errors[0]


@pytest.mark.parametrize("seed", range(25))
def test_no_damage_gives_a_traceback(book, seed):
    write_workbook(book, {"S": CATCHES}, merges=[(1, 1, 3, 4)])
    rng = random.Random(seed)

    def damaged(content):
        content = bytearray(content)
        for _ in range(rng.randint(1, 3)):
            content[rng.randrange(len(content))] = rng.choice(b'09<>"Az\0\xff')
        return bytes(content[: rng.choice([None, None, rng.randrange(len(content))])])

    if book.suffix == ".xls" or seed < 5:
        book.write_bytes(damaged(book.read_bytes()))
    else:
        with zipfile.ZipFile(book) as archive:
            part = archive.read(rng.choice([n for n in archive.namelist() if "theme" not in n]))
        rewritten(book, part, damaged(part))
    found = read_folder(book.parent, "catches")
    assert found.errors or len(found.table)


def test_the_empty_workbook_explains_each_table_and_is_read_once_filled(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    book = openpyxl.load_workbook(path := tmp_path / "raw/my-river/river.xlsx")
    assert book.sheetnames == ["About", *SCHEMAS]
    assert all(cell.comment.text for name in SCHEMAS for cell in book[name][1])
    runs = annual_tables(years=8)["abundance"]
    for row in runs.to_numpy().tolist():
        book["abundance"].append(row)
    book.save(path)
    result = checked(path.parent)
    assert list(result.tables) == ["abundance"] and len(result.findings.warnings) == 1
    assert sorted(result.tables["abundance"]["mean"]) == sorted(runs["mean"])


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods", "html", "xml"])
def test_a_footnote_mark_is_no_digit(tmp_path, suffix):
    rows = [
        ["year", "sea age", Raised("catch", "a")],
        [Raised("2001", "2"), Raised("1", "+"), Raised("6", "1")],
        [2002, 2, 7],
    ]
    found = read_folder(write_workbook(tmp_path / f"catches.{suffix}", {"A": rows}), "catches")
    assert found.rows() == [[2001, "1SW", 6], [2002, "2SW", 7]]
    assert "raised marks in rows 1–2" in found.warnings[0]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods", "xml"])
def test_hidden_rows_are_named(tmp_path, suffix):
    rows = [["year", "stage", "catch"], [2001, "1SW", 6], [2002, "1SW", 7], [2003, "1SW", 8]]
    write_workbook(tmp_path / f"catches.{suffix}", {"A": rows}, hidden_rows=[3])
    found = read_folder(tmp_path, "catches")
    assert len(found.rows()) == 3 and "hidden in row 3 is read" in found.warnings[0]


def test_a_web_pages_merged_cells_and_title_are_read(tmp_path):
    (tmp_path / "catches.xls").write_text(
        "<!DOCTYPE html><style>td {color: red}</style><h1>Catch in kg</h1><TABLE><tr><th>year"
        "<th>stage<th>catch<tr><td rowspan=2>2001<td>1SW<td><b>1&nbsp;006</b><tr><td>2SW<td>7"
    )
    found = read_folder(tmp_path, "catches")
    assert found.rows() == [[2001, "1SW", 1006], [2001, "2SW", 7]]
    assert "speaks of weights" in found.warnings[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("<html><frameset></frameset></html>", "web page without a table"),
        ('<?xml version="1.0"?><Workbook><Worksheet>', "no whole Excel 2003 workbook"),
        ("<table><tr><td rowspan=2000000 colspan=99999>1", "the limit is"),
    ],
)
def test_other_markup_is_called_what_it_is(tmp_path, content, words):
    (tmp_path / "catches.xls").write_text(content)
    assert words in read_folder(tmp_path, "catches").errors[0]
