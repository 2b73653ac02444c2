"""A grid as blocks of rows, each under a header. Every row that is left out is named."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from grilse.reading.cells import Grid, Row, tidy, values_under
from grilse.reading.headings import split_stage, understood, unit_named
from grilse.reading.layouts import Layout
from grilse.reading.problems import FileFindings, rows_named
from grilse.reading.years_across import turned, with_year_heading, years_in
from grilse.tables.schemas import DATING

HEADER_WITHIN = 50  # Rows

type LayoutOf = Callable[[Sequence[str]], Layout]

_NUMBER = re.compile(r"\s*[-+]?[\d.,][\d.,/ -]*")


@dataclass
class Block:
    numbers: range  # Of the rows of headings
    headings: list[str]
    layout: Layout
    rows: list[Row] = field(default_factory=list)
    year_is_guessed: bool = False  # Its column has no heading.
    values: dict[int, dict[str, str]] = field(default_factory=dict)  # Kept, since rivers share it

    def values_under(self, place: int) -> dict[str, str]:
        if place not in self.values:
            self.values[place] = values_under(self.rows, place)
        return self.values[place]


def _is_comment(cells: list[str]) -> bool:
    return bool(cells) and bool(re.match(r"\s*(#(?!N/A|[A-Z/0]+[!?])|//)", cells[0], re.IGNORECASE))


def _numbers_in(cells: Sequence[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Two rows of headings as one. An upper heading reaches over the gaps to its right."""
    headings, over = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        over = top.strip() or (over if bottom.strip() else "")
        headings.append(f"{over} {bottom.strip()}".strip() if over != bottom else over)
    return headings


def _is_units(cells: list[str]) -> bool:
    known = any(unit_named(cell) or cell.strip("() ") == "%" for cell in cells)
    has_no_label = known and re.fullmatch(r"(?i)|[(\[].*|y(ea)?r|[dmy/.-]+", tidy(cells[0]))
    return bool(has_no_label) and not _numbers_in(cells)


def _is_dated(layout: Layout) -> bool:
    return not layout.names.isdisjoint(DATING)


def _header(numbers: range, headings: list[str], below: list[str], layout_of: LayoutOf) -> Block:
    layout = layout_of(headings)
    if _is_dated(layout) or _numbers_in(headings):
        return Block(numbers, headings, layout)
    named = with_year_heading(headings, below)
    if named and _is_dated(dated := layout_of(named)) and dated.score > 1:
        return Block(numbers, named, dated, year_is_guessed=True)
    return Block(numbers, headings, layout)


def _headers(rows: Sequence[Row], layout_of: LayoutOf) -> Iterator[Block]:
    """Each row taken as the header, alone and with the row below."""
    padded = [*rows, (0, []), (0, [])]
    for (number, cells), (after, below), (_, third) in zip(
        rows, padded[1:], padded[2:], strict=False
    ):
        if not "".join(cells).strip():
            continue
        if _is_units(below):
            both = zip_longest(cells, below, fillvalue="")
            headings = [f"{a} ({b.strip('() ')})" if tidy(b) else a for a, b in both]
            yield _header(range(number, after + 1), headings, third, layout_of)
        yield _header(range(number, number + 1), cells, below, layout_of)
        if any(map(split_stage, cells + below)) and not _numbers_in(below) and "".join(below):
            header = _header(range(number, after + 1), _stacked(cells, below), third, layout_of)
            if header.layout.spread:
                yield header


def best_header(rows: Sequence[Row], layout_of: LayoutOf) -> Block | None:
    def merit(header: Block) -> tuple[int, bool, int]:
        # A comment may describe the columns, so it is the header only if no other row is as good.
        return header.layout.score, not _is_comment(header.headings), len(header.numbers)

    return max(_headers(rows[:HEADER_WITHIN], layout_of), key=merit, default=None)


def upright(grid: Grid, layout_of: LayoutOf) -> Grid:
    """The grid, turned if its years run along a row and its headings down the first column."""
    rows = grid.rows[:HEADER_WITHIN]
    found = next(
        ((number, cells) for number, cells in rows if min(years_in(cells), default=0) == 1), None
    )
    if not found:
        return grid
    header = best_header(rows, layout_of)
    if (
        header
        and _is_dated(header.layout)
        and header.layout.spread != "year"
        and header.layout.score > 1
    ):
        return grid
    number, (corner, *_) = found
    own = layout_of([corner])
    if own.rivers or (own.places and not _is_dated(own)):  # Its rows are stages, months or rivers.
        return grid
    other = turned(grid, number, corner if own.places else "year")
    return (
        other
        if layout_of(other.rows[0][1]).score > 1
        or own.places
        or not (header and header.layout.spread)
        else grid
    )


def _first_header(rows: list[Row], layout_of: LayoutOf) -> Block | None:
    """The best header, or else a lesser one above it that has data of its own."""
    header = best_header(rows, layout_of)
    if header and not header.layout.score:  # The first of the widest rows is the likeliest.
        number, cells = max(rows[:HEADER_WITHIN], key=lambda row: sum(map(bool, row[1])))
        return Block(range(number, number + 1), cells, header.layout)
    above = [row for row in rows[:HEADER_WITHIN] if header and row[0] < header.numbers[0]]
    for place, (_, cells) in enumerate(above):
        if _numbers_in(cells) > 1 and not _is_comment(cells):
            earlier = best_header(above[:place], layout_of)
            if earlier and earlier.layout.score > 1 and not _is_comment(earlier.headings):
                return earlier
    return header


def _under_captions(header: Block, rows: list[Row], layout_of: LayoutOf) -> Block:
    """The row above may say that the columns below it are shares or weights."""
    above = next((c for n, c in rows[:HEADER_WITHIN] if n == header.numbers[0] - 1), [])
    headings, unit = [], ""
    for place, (caption, heading) in enumerate(zip_longest(above, header.headings, fillvalue="")):
        if caption.strip() and place and not _is_comment(above):
            found = understood(caption)
            unit = " (%)" if found.share else " (kg)" if found.unit == "weight" else ""
        headings.append(heading + unit if heading.strip() else heading)
    headings = headings[: len(header.headings)]
    return replace(header, headings=headings, layout=layout_of(headings))


def _quoted_over_rows(row: Row, delimiter: str, width: int, report: FileFindings) -> bool:
    """Report a cell that runs over several lines. Has it swallowed rows of data?"""
    number, cells = row
    lines = [line for cell in cells if "\n" in cell for line in cell.rstrip("\n").split("\n")[1:]]
    parted = [line.split(delimiter) for line in lines if delimiter in line]
    whole = delimiter != " " and any(len(parts) >= width for parts in parted)
    if whole or any(_numbers_in(parts) > 1 for parts in parted):
        report.error("a quote opens here and runs over the next rows. Remove it.", number)
        return True
    if lines:
        rows = rows_named(range(number, number + len(lines) + 1))
        say = report.warn if parted or any(map(_NUMBER.fullmatch, lines)) else report.note
        say(f"a quote runs over {rows}, which are read as one row.")
    return False


def _without_row_names(block: Block) -> None:
    """R's write.table numbers its rows, and gives those numbers no heading."""
    width, names = len(block.headings), [cells[0] for _, cells in block.rows]
    if all(len(cells) == width + 1 for _, cells in block.rows) and names == [
        str(number + 1) for number in range(len(names))
    ]:
        block.rows = [(number, cells[1:]) for number, cells in block.rows]


def blocks_of(grid: Grid, layout_of: LayoutOf, report: FileFindings) -> list[Block]:
    header = _first_header(grid.rows, layout_of)
    if header is None:
        return []
    if header.layout.score:
        header = _under_captions(header, grid.rows, layout_of)
    blocks, skipped, width = [header], defaultdict(list), len(header.headings)
    words = {cell for cell in header.headings if cell.strip() and not _NUMBER.fullmatch(cell)}
    for place, (number, cells) in enumerate(grid.rows):
        text, block = "".join(cells), blocks[-1]
        delimiter = grid.delimiter if "\n" in text else None
        if delimiter and _quoted_over_rows((number, cells), delimiter, width, report):
            continue
        if number in block.numbers or not text.strip():
            continue
        if _is_comment(cells):
            like_data = (
                len(cells) == width and _numbers_in(cells[1:]) and number > header.numbers[0]
            )
            skipped["data comment" if like_data else "comment"].append(number)
        elif number < header.numbers[0]:
            shares = understood(text[:200]).share and number + 2 >= header.numbers[0]
            kind = "data above" if _numbers_in(cells) > 1 else "shares" if shares else "above"
            skipped[kind].append(number)
        elif (not words.isdisjoint(cells) or not any(map(_NUMBER.fullmatch, cells))) and (
            another := _header_at(grid.rows[place : place + 3], layout_of, header)
        ):
            blocks.append(another)
        else:
            block.rows.append((number, cells))
    for kind, say, why in (
        ("comment", report.note, "comments"),
        ("above", report.note, "above the headings"),
        ("shares", report.warn, "a title, which speaks of shares: check that the table has none"),
        ("data comment", report.warn, "like data, but starting as comments do"),
        ("data above", report.warn, "like data, but above the headings"),
    ):
        if skipped[kind]:
            say(f"not used: {report.where(skipped[kind])} ({why}).")
    for block in blocks:
        if grid.delimiter not in (None, ","):
            _without_row_names(block)
    return [block for block in blocks if block.rows] or blocks[:1]


def _header_at(rows: list[Row], layout_of: LayoutOf, first: Block) -> Block | None:
    """A further header, if the first of these rows starts one."""
    found = max(
        (each for each in _headers(rows, layout_of) if each.numbers[0] == rows[0][0]),
        key=lambda each: (each.layout.score, len(each.numbers)),
    )
    return found if found.layout.score >= max(2, first.layout.score / 2) else None
