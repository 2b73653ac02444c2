"""One table from its files and sheets, which are stacked, or joined by their fish."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from grilse.reading.absent_columns import remedies
from grilse.reading.extra_columns import Extra
from grilse.reading.offers import Offers
from grilse.reading.problems import PART, FileFindings
from grilse.reading.typed import Typed
from grilse.tables.schemas import Schema

_LENGTHS = {"fork_length_mm", "total_length_mm"}


def has_its_columns(found: list[Typed], offers: Offers, report: FileFindings) -> bool:
    """Files that name their fish may share the columns out."""
    table, reading = offers.table, offers.reading
    before, given = len(report.findings.errors), {"sd"} if reading.default_cv is not None else set()
    shared = set().union(*(each.names for each in found if "fish_id" in each.names))
    files = {report.parts[each.header // PART][0] for each in found}
    for each in found:
        names = each.names | (shared if "fish_id" in each.names and len(files) > 1 else set())
        headings = [heading for heading in each.headings if heading.strip()][:20]
        lacking = each.schema.lacking(names | given)
        # Under a row of data that was taken for the headings, any guess would be wrong.
        extras = [] if any(heading.isdecimal() for heading in headings) else each.extras
        for name, remedy in remedies(each.schema, lacking, extras, offers).items():
            report.error(f"not among the headings {headings}. {remedy}", each.header, name)
    mapped = set().union(*(each.mapped for each in found))
    for name, heading in reading.columns.get(table, {}).items():
        if name not in mapped:
            headings = [text for text in found[0].headings if text.strip()][:20]
            report.error(
                f"`reading.columns.{table}.{name}` is {heading!r}, which is not among the headings "
                f"{headings}. Correct it.",
                found[0].header,
                name,
            )
    return len(report.findings.errors) == before


def with_every_column(frames: Sequence[pd.DataFrame], schema: Schema) -> pd.DataFrame:
    table = pd.concat(frames)
    for name, column in schema.readable.items():
        words = any(not meaning.isdigit() for meaning in (column.spellings or {}).values())
        kind = "str" if column.kind == "text" or words else float
        table[name] = table.get(name, pd.Series(index=table.index)).astype(kind)
    return table


def _standing_alone(found: list[Typed]) -> list[Typed]:
    return [each for each in found if not each.schema.lacking(each.names)]


def warn_of_uneven_files(found: list[Typed], report: FileFindings) -> None:
    """A column that only some of the stacked files have may stand under another heading."""
    alone = _standing_alone(found)
    given = [
        {
            n
            for n in each.names | {"river_age"}
            if n in each.table and (n in each.names or each.table[n].notna().any())
        }
        for each in alone
    ]
    for each, names in zip(alone, given, strict=True):
        wanted = {
            c.name
            for other in alone
            for c in other.schema.columns
            if c.optional or other.schema.open_ended
        }
        wanted |= {"count", "repeat"} if each.schema.row_is == "fish" else set()
        lacking = set().union(*given) & wanted - names - {"fish_id"} - (
            _LENGTHS if names & _LENGTHS else set()
        )
        if lacking:
            unused = [extra.heading for extra in each.extras]
            hint = f" Its unused columns are {unused}." if unused else ""
            columns = ", ".join(sorted(map(str.strip, lacking)))
            report.warn(
                f"the headings in {report.place(each.header)} lack {columns}, which other rows "
                f"have.{hint} Use the same headings throughout, with an empty column for what was "
                "not recorded."
            )


def joined(
    found: list[Typed], left_out: set[str], report: FileFindings
) -> tuple[pd.DataFrame, list[Extra]]:
    """The fish of the files that can stand alone, with what the other files say of them.

    A fish that was `left_out` of either kind of file is left out of both.
    """
    schema, alone = found[0].schema, _standing_alone(found) or found[:1]
    fish = with_every_column([each.table for each in alone], schema)
    extras = [extra for each in alone for extra in each.extras]
    for each in (each for each in found if not any(each is one for one in alone)):
        fish = fish[~fish["fish_id"].isin(left_out - set(each.table["fish_id"]))]
        other = each.table.dropna(subset="fish_id").drop_duplicates()
        other = other[other["fish_id"].isin(fish["fish_id"]) | ~other["fish_id"].isin(left_out)]
        rows = fish["fish_id"].map(dict(zip(other["fish_id"], other.index, strict=True))).dropna()
        extras += [replace(e, cells=rows.map(e.cells).astype(object)) for e in each.extras]
        twice, strays = (
            other.duplicated("fish_id", keep=False),
            ~other["fish_id"].isin(fish["fish_id"]),
        )
        for rows, why in ((twice, "disagree about one fish"), (strays, "name no known fish")):
            if rows.any():
                report.warn(f"not used: {report.where(other.index[rows])} (they {why}).")
        for name, cells in other[~twice].set_index("fish_id").items():
            theirs = fish["fish_id"].map(cells)
            if (
                name in schema.readable
                and (differ := fish[name].notna() & theirs.notna() & (fish[name] != theirs)).any()
            ):
                where = report.where(fish.index[differ])
                report.warn(f"the files disagree about the {name} of {where}, whose own is used.")
            fish[name] = fish[name].fillna(theirs) if name in fish else theirs
    return fish, extras
