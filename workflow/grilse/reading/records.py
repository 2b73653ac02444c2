"""Which of a block's rows are records, and which are totals, remarks or broken."""

import re

from grilse.reading.blocks import Block
from grilse.reading.cells import Grid, Row, tidy
from grilse.reading.problems import FileFindings
from grilse.tables.schemas import Column
from grilse.tables.vocabulary import folded

_TOTAL = r"(grand|sub|sous)? ?tota(l|ls|ux)\b.*|.*\b(sub)?totals?|sum|mean|average|moyenne"
# Where a year, stage or name belongs, more words mean a summary. Elsewhere the Somme is a river.
_SUMMARY = re.compile(
    rf"{_TOTAL}|(.*\W)?(sum|somme|mean|average|moyenne)(\W.*)?|tot|sd|min|max|median|season|annual"
    r"|both|tous|toutes|ensemble|overall|all( \w+)?|\dsw ?\+ ?[m\d]sw"
)
_FREE_TEXT = ("region", "tag")


def names_total(cell: str) -> bool:
    return bool(_SUMMARY.fullmatch(folded(cell).strip(" :")))


def _is_total(cells: list[str], keys: list[int], dated: list[int]) -> bool:
    if any(names_total(cells[place]) for place in keys):
        return True
    first = folded(next(cell for cell in cells if cell.strip())).strip(" :")
    return not any(cells[place].strip() for place in dated) and bool(re.fullmatch(_TOTAL, first))


def _merged_down(
    rows: list[Row], grid: Grid, columns: dict[int, Column], report: FileFindings
) -> None:
    """A merged label holds for all its rows. A merged count cannot be shared out."""
    by_number = dict(rows) if grid.merges else {}
    for merge in grid.merges:
        number, left = merge.rows[0], merge.columns[0]
        places = [place for place in columns if place in merge.columns]
        if (
            number not in by_number
            or left >= len(by_number[number])
            or not tidy(by_number[number][left])
        ):
            continue
        below = [by_number[n] for n in merge.rows[1 : len(grid.rows)] if n in by_number]
        column = columns.get(left)
        if column and (len(places) > 1 or (below and column.is_amount and not column.has_any_unit)):
            message = "one value is merged over several cells. Unmerge them, and give each its own."
            report.error(message, number, column.name)
        for cells in below:
            cells[left] = by_number[number][left]


def fault_in(cells: list[str], width: int, delimiter: str | None) -> str | None:
    """Why a row's cells cannot be placed under the headings, if they cannot."""
    if delimiter and "".join(cells[width:]).strip():
        return (
            f"it has {len(cells)} cells under {width} headings. Quote any value that holds "
            f"a {delimiter!r}, or add the missing heading."
        )
    if delimiter == " " and 1 < len(cells) < width:
        return "spaces part its cells, so an empty one cannot be placed. Write NA in it."
    return None


def records(
    block: Block, grid: Grid, columns: dict[int, Column], report: FileFindings
) -> tuple[list[Row], list[Row]]:
    """The rows that are data, each at least as wide as the headings, and those with a fault."""
    width, rows, broken, totals, remarks = len(block.headings), [], [], [], []
    dated = [place for place, column in columns.items() if column.kind == "year"]
    keys = [
        p for p, c in columns.items() if not c.is_amount and (c.filled or c.name not in _FREE_TEXT)
    ]
    for place in (place for place in keys[:] if columns[place].name == "period"):
        if len({tuple(cells[place : place + 1]) for _, cells in block.rows}) == 1:
            keys.remove(place)  # Where every row is `annual`, none is a total of others.
    # Most rows are known to be no total by the labels of a row before them.
    ordinary: set[tuple[str, ...]] = set()
    shared = [place for place in keys if columns[place].name not in ("fish_id", "tag")]
    for number, cells in block.rows:
        if fault_in(cells, width, grid.delimiter):
            broken.append((number, cells))
            continue
        cells = cells + [""] * (width - len(cells))
        given, labels = [c for c in cells if c.strip()], tuple(cells[place] for place in shared)
        known = labels in ordinary and any(labels)
        if not known and _is_total(cells, keys, dated):
            totals.append(number)
        elif len(given) == 1 and len(columns) > 2 and re.match(r"\W*[^\W\d]{2}", tidy(given[0])):
            remarks.append(number)
        else:
            ordinary.add(labels)
            rows.append((number, cells))
    if totals:
        report.note(f"not used: {report.where(totals)} (totals).")
    if remarks:
        report.warn(f"not used: {report.where(remarks)} (text alone).")
    _merged_down(rows, grid, columns, report)
    return rows, broken
