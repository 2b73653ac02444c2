"""Tables whose years are not in a column with a heading: they head the columns, or have none."""

import re
from dataclasses import replace
from itertools import pairwise, zip_longest

from grilse.reading.cells import Grid, Merge, Row, tidy
from grilse.reading.dates import year_in_heading
from grilse.tables.extra_words import MEANS, TOTALS, words_of

# What R and pandas call a column without a heading
_NO_HEADING = re.compile(r"|x|v1|\.\.\.1|unnamed: \d+|row\.?names", re.IGNORECASE)
_LONGEST_GAP = 15  # Years between two columns


def years_in(cells: list[str]) -> dict[int, int]:
    """The years of a row that has them in order, after its labels, by place."""
    years = {place: year for place, cell in enumerate(cells) if (year := year_in_heading(cell))}
    steps = [after - before for before, after in pairwise(years.values())]
    in_order = all(0 < s <= _LONGEST_GAP for s in steps) or all(
        0 < -s <= _LONGEST_GAP for s in steps
    )
    numbers = any(
        re.fullmatch(r"[\d.,]+", tidy(c)) for place, c in enumerate(cells) if place not in years
    )
    return (
        years
        if steps and in_order and not numbers and (len(steps) > 1 or abs(steps[0]) == 1)
        else {}
    )


def turned(grid: Grid, header: int, corner: str) -> Grid:
    """The rows from the one numbered `header`, as columns. Those above it become titles."""
    filled = {n: cells for n, cells in grid.rows if n >= header and any(map(tidy, cells))}
    numbers, rows = list(filled), list(filled.values())
    # A column such as Remarks becomes a comment.
    years = (
        str(
            year_in_heading(c)
            or (c if re.search(r"\d|^$", c) or words_of(c) & (TOTALS | MEANS) else f"# {c}")
        )
        for c in rows[0][1:]
    )
    rows[0] = [corner, *years]
    columns: list[Row] = [
        (place, list(cells)) for place, cells in enumerate(zip_longest(*rows, fillvalue=""), 1)
    ]
    merges = [
        Merge(range(m.columns.start + 1, m.columns.stop + 1), range(at, at + len(m.rows)))
        for m in grid.merges
        if m.rows[0] in numbers and (at := numbers.index(m.rows[0]))
    ]
    return replace(
        grid,
        rows=columns,
        merges=merges,
        titles=[" ".join(filter(None, cells)) for number, cells in grid.rows if number < header],
        hidden_rows={place + 1 for place in grid.hidden_columns},
        hidden_columns={place for place, n in enumerate(numbers) if n in grid.hidden_rows},
        footnoted={(place + 1, numbers.index(n)) for n, place in grid.footnoted if n in numbers},
    )


def with_year_heading(headings: list[str], below: list[str]) -> list[str] | None:
    """The headings, with `year` over a column of years that has none."""
    if len(below) == len(headings) + 1 and year_in_heading(below[0]):  # As R's write.table does
        return ["year", *headings]
    for place, (heading, cell) in enumerate(zip(headings, below, strict=False)):
        if _NO_HEADING.fullmatch(heading.strip()) and year_in_heading(cell):
            return [*headings[:place], "year", *headings[place + 1 :]]
    return None
