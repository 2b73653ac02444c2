"""Labels that are written once for all the rows below them."""

from collections.abc import Mapping, Sequence

from grilse.reading.cells import Row, tidy
from grilse.reading.problems import FileFindings
from grilse.tables.schemas import DATING, Schema


def _filled(rows: list[Row], place: int) -> list[Row]:
    result, above = [], ""
    for number, cells in rows:
        above = cells[place] if tidy(cells[place]) else above
        result.append((number, [*cells[:place], above, *cells[place + 1 :]]))
    return result


def filled_down(
    rows: list[Row],
    places: Mapping[str, list[int]],
    labels: Sequence[int],
    schema: Schema,
    report: FileFindings,
) -> list[Row]:
    """Years, stages and the `labels` that pick rows. A single fish's empty age may be unknown."""
    years = [place for name in DATING for place in places.get(name, [])]
    for place in (*years, *labels):
        rows = _filled(rows, place)
    for place in (place for name in ("stage", "sea_age") for place in places.get(name, [])):
        given = [tuple(c[p] for p in (*labels, *years, place)) for _, c in rows if tidy(c[place])]
        empty = [number for number, cells in rows if not tidy(cells[place])]
        if schema.row_is == "fish" and "count" not in places and empty:
            if len(set(given)) < len(given):
                continue  # An age that is written again within a year heads no group.
            report.warn(f"the fish in {report.where(empty)} take the age of the one above.")
        rows = _filled(rows, place)
    return rows
