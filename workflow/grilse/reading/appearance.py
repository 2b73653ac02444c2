"""Where a workbook holds more than it shows: hidden rows and columns, and footnote marks."""

from collections.abc import Collection

from grilse.reading.blocks import Block
from grilse.reading.cells import Grid
from grilse.reading.extra_columns import Extra
from grilse.reading.layouts import heading_at
from grilse.reading.offers import Offers, listed
from grilse.reading.problems import FileFindings


def _leaving_out(hidden: set[int], extras: list[Extra], offers: Offers) -> str:
    """The line of config that does what the workbook's filter did, if there is one."""
    for extra in extras:
        is_hidden = extra.labels.index.isin(hidden)
        shown = list(dict.fromkeys(extra.labels[~is_hidden]))
        if extra.kind == "label" and shown and not extra.labels[is_hidden].isin(shown).any():
            return f"write {offers.where(extra.heading, shown)}"
    return "delete them"


def warn_of_appearance(
    grid: Grid,
    block: Block,
    numbers: Collection[int],
    used: Collection[int],
    extras: list[Extra],
    offers: Offers,
    report: FileFindings,
) -> None:
    """`numbers` are those of the rows that are read, and `used` the places of the columns."""
    if hidden := grid.hidden_rows.intersection(numbers):
        report.warn(
            f"what is hidden in {report.where(sorted(hidden))} is read with the rest. To leave "
            f"them out, {_leaving_out(hidden, extras, offers)}. Otherwise, show them."
        )
    if places := sorted(grid.hidden_columns.intersection(used)):
        headings = [heading_at(block.headings, place) for place in places]
        report.warn(f"{listed(headings)} are hidden, but are read. Show them, or delete them.")
    if marked := {number for number, place in grid.footnoted if place in used} & {
        *numbers,
        *block.numbers,
    }:
        report.warn(
            f"the raised marks in {report.where(sorted(marked))} are taken for footnotes, and are "
            "not read. Check what the footnotes say."
        )
