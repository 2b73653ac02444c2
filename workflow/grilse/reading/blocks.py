"""A grid as blocks of rows, each under a header. Every row that is left out is named."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

from grilse.reading.cells import Grid, Row
from grilse.reading.headings import Layout, split_stage, understood, unit_named
from grilse.reading.problems import FileFindings, rows_named

HEADER_WITHIN = 50  # Rows

type LayoutOf = Callable[[Sequence[str]], Layout]

_NUMBER = re.compile(r"\s*[-+]?[\d.,][\d.,/ -]*")


@dataclass
class Block:
    numbers: range  # Of the rows of headings
    headings: list[str]
    layout: Layout
    rows: list[Row] = field(default_factory=list)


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
    given = [cell for cell in cells if cell.strip()]
    return bool(given) and all(unit_named(cell) or cell.strip("() ") == "%" for cell in given)


def _headers(rows: Sequence[Row], layout_of: LayoutOf) -> Iterator[Block]:
    """Each row taken as the header, alone and with the row below."""
    for (number, cells), (after, below) in pairwise([*rows, (0, [])]):
        if not "".join(cells).strip():
            continue
        if _is_units(below):
            both = zip_longest(cells, below, fillvalue="")
            headings = [f"{a} ({b.strip('() ')})" if b.strip() else a for a, b in both]
            yield Block(range(number, after + 1), headings, layout_of(headings))
            continue
        yield Block(range(number, number + 1), cells, layout_of(cells))
        if any(map(split_stage, cells + below)) and not _numbers_in(below) and "".join(below):
            stacked = _stacked(cells, below)
            if (layout := layout_of(stacked)).spread:
                yield Block(range(number, after + 1), stacked, layout)


def best_header(rows: Sequence[Row], layout_of: LayoutOf) -> Block | None:
    def merit(header: Block) -> tuple[int, bool, bool]:
        # A comment may describe the columns, and an upper row may say that they are shares.
        two = len(header.numbers) > 1
        decides = not two or any(understood(text).share for text in header.headings)
        return header.layout.score, not _is_comment(header.headings), decides

    return max(_headers(rows[:HEADER_WITHIN], layout_of), key=merit, default=None)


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
            skipped["data above" if _numbers_in(cells) > 1 else "above"].append(number)
        elif (not words.isdisjoint(cells) or not any(map(_NUMBER.fullmatch, cells))) and (
            another := _header_at(grid.rows[place : place + 2], layout_of, header)
        ):
            blocks.append(another)
        else:
            block.rows.append((number, cells))
    for kind, say, why in (
        ("comment", report.note, "comments"),
        ("above", report.note, "above the headings"),
        ("data comment", report.warn, "like data, but starting as comments do"),
        ("data above", report.warn, "like data, but above the headings"),
    ):
        if skipped[kind]:
            say(f"not used: {rows_named(skipped[kind])} ({why}).")
    for block in blocks:
        if grid.delimiter not in (None, ","):
            _without_row_names(block)
    return [block for block in blocks if block.rows] or blocks[:1]


def _header_at(rows: list[Row], layout_of: LayoutOf, first: Block) -> Block | None:
    """A further header, if the first of these rows starts one."""
    found = max(
        (each for each in _headers(rows, layout_of) if each.numbers[0] == rows[0][0]),
        key=lambda each: each.layout.score,
    )
    return found if found.layout.score >= max(2, first.layout.score / 2) else None
