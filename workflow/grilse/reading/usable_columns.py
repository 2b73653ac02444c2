"""Which of the columns that a layout names can be read as it says."""

from dataclasses import replace

import pandas as pd

from grilse.reading.absent_columns import warn_of_unused_count
from grilse.reading.ages import class_of
from grilse.reading.blocks import Block
from grilse.reading.cells import Row, tidy
from grilse.reading.extra_columns import Extra
from grilse.reading.headings import refusal, understood
from grilse.reading.layouts import Layout, Places, heading_at
from grilse.reading.offers import Offers
from grilse.reading.problems import FileFindings
from grilse.tables.schemas import OWN, Schema
from grilse.tables.vocabulary import STAGE, plain

_COUNT_OR_NUMBER = ("n", "nb", "number", "nombre", "fish")  # These may number the fish instead.


def _needed(layout: Layout, schema: Schema) -> Layout:
    """Without the stand-ins for columns that are there."""
    names, places = layout.names, dict(layout.places)
    if "year" in names and schema.adds_up and "date" in places:
        places["period"] = [*places.get("period", []), *places["date"]]
    spare = {
        "date": "year" in names,
        "smolt_year": bool({"year", "date"} & names),
        "tag": layout.spread is not None,
    }
    if classes := schema.classes:
        as_rows = {classes.by, "count"} <= names and names.isdisjoint(classes.columns.values())
        spare |= dict.fromkeys((classes.by, "count"), not as_rows)

    def kept(found: Places) -> Places:
        return {name: at for name, at in found.items() if not spare.get(name)}

    groups = {name: kept(own) for name, own in layout.groups.items() if kept(own)}
    return replace(layout, places=kept(places), groups=groups)


def _sound(block: Block, places: Places, schema: Schema, report: FileFindings) -> Places | None:
    """The places, less those that are ambiguous and can be spared. None if one cannot be."""
    sound, before = {}, len(report.findings.errors)
    for name, found in places.items():
        column, headings = schema.readable[name], [block.headings[place] for place in found]
        spare = column in schema.others or (column.optional and understood(headings[0]).unit)
        if len(found) > 1 and name != "period":
            other = "rename one" if name.endswith(OWN) else "name one in `reading.columns`"
            problem = f"it could be any of {headings}. Keep one, or {other}."
        elif not (problem := refusal(headings[0], column, found[0] in block.layout.chosen) or ""):
            sound[name] = found
            continue
        if spare:
            report.warn(f"column {name} is not used: {problem}")
        else:
            report.error(problem, block.numbers[-1], name)
    return sound if len(report.findings.errors) == before else None


def usable(block: Block, schema: Schema, report: FileFindings) -> Layout | None:
    layout = _needed(block.layout, schema)
    checked = [
        _sound(block, own, schema, report) for own in (layout.places, *layout.groups.values())
    ]
    if None in checked:
        return None
    if sum(class_of(name, STAGE) == "2SW" for name in layout.groups) > 1:
        report.error("there are columns for both 2SW and MSW fish. Keep one.", block.numbers[-1])
        return None
    shared, *groups = (own or {} for own in checked)
    return replace(layout, places=shared, groups=dict(zip(layout.groups, groups, strict=True)))


def counts_fish(
    block: Block, rows: list[Row], places: Places, offers: Offers, report: FileFindings
) -> bool:
    """Whether the column taken for `count` says how many fish a row stands for."""
    place = places["count"][0]
    heading, cells = heading_at(block.headings, place), [tidy(row[place]) for _, row in rows]
    if place in block.layout.chosen or plain(heading) not in _COUNT_OR_NUMBER:
        return True
    amounts = Extra(heading, pd.Series(cells, dtype=object)).amounts
    if amounts is None or (amounts == 1).all():
        return amounts is not None
    steps = amounts.diff().dropna()
    is_serial = len(steps) > 2 and (
        (steps == 1).mean() > 0.6 or (len(steps) > 5 and (steps > 0).all())
    )
    if is_serial or {"fish_id", "tag"} & set(places):
        warn_of_unused_count(heading, offers, report)
        return False
    return True


def warn_of_years(block: Block, report: FileFindings) -> None:
    places = block.layout.places
    if block.year_is_guessed and "year" in places:
        report.warn(
            "a column without a heading is taken to hold the years of capture. Head it `year` if "
            "it does, or else `smolt_year`."
        )
    if "year" in block.layout.mapped and "year" not in places and "smolt_year" in places:
        heading = block.headings[places["smolt_year"][0]]
        report.warn(
            f"{heading!r} is read as `smolt_year`, though the config calls it `year`. Delete that "
            "line, or rename the column if it is the year of capture."
        )
