"""A block of rows as text under the table's own column names, with a row for each record."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from grilse.config.stages import Reading
from grilse.reading import numbers
from grilse.reading.ages import class_of, stage_of
from grilse.reading.blocks import Block
from grilse.reading.cells import Grid, Row, column_letters, tidy
from grilse.reading.dates import year_of
from grilse.reading.headings import Layout, Places, refusal, understood
from grilse.reading.problems import FileFindings, setting
from grilse.reading.records import records
from grilse.tables.schemas import OWN, SCHEMAS, Column, Schema
from grilse.tables.vocabulary import STAGE, covariate_name, plain

# Headings whose loss would change what the other columns mean
_COUNTS = "n|nb|count|number|nombre|effectif|freq|frequency"
_MISSED = {"fish": _COUNTS, "genotypes": _COUNTS, "smolt_age": r".*age\d(and|or|plus).*"}


@dataclass(frozen=True)
class Part:
    """The block, or its columns for one stage or circulus. The index is the rows' numbers."""

    headings: dict[str, str]
    text: pd.DataFrame


def with_own_columns(schema: Schema, blocks: Sequence[Block]) -> Schema:
    """The schema, and a column for each other heading that has mostly numbers below it."""
    own = {}
    for block in blocks:
        known = {place for found in block.layout.places.values() for place in found}
        for place, name in enumerate(map(covariate_name, block.headings)):
            cells = (tidy(row[place]) for _, row in block.rows if len(row) > place)
            parsed = [any(np.isfinite(numbers.parse(c, m)) for m in ".,") for c in cells if c]
            numeric = any(parsed) and 2 * sum(parsed) >= len(parsed)
            if numeric and place not in known and name not in ("", "year", "stage", *schema.key):
                own[name] = Column(name + OWN, "number", lowest=-np.inf)
    return replace(schema, columns=(*schema.columns, *own.values()))


def _needed(layout: Layout, schema: Schema) -> Layout:
    """Without the stand-ins for columns that are there."""
    names, places = layout.names, dict(layout.places)
    if "year" in names and schema.adds_up and "date" in places:
        places["period"] = [*places.get("period", []), *places["date"]]
    spare = {
        "date": "year" in names,
        "smolt_year": bool({"year", "date"} & names),
    }
    if classes := schema.classes:
        as_rows = {classes.by, "count"} <= names and names.isdisjoint(classes.columns.values())
        spare |= dict.fromkeys((classes.by, "count"), not as_rows)

    def kept(found: Places) -> Places:
        return {name: at for name, at in found.items() if not spare.get(name)}

    groups = {name: kept(own) for name, own in layout.groups.items() if kept(own)}
    return replace(layout, places=kept(places), groups=groups)


def _sound(block: Block, places: Places, schema: Schema, report: FileFindings) -> Places | None:
    """The places, less those that are in doubt and can be spared. None if one cannot be."""
    sound, before = {}, len(report.findings.errors)
    for name, found in places.items():
        column, headings = schema.readable[name], [block.headings[place] for place in found]
        spare = column in schema.others or (column.optional and understood(headings[0]).unit)
        if len(found) > 1 and name != "period":
            problem = f"it could be any of {headings}. Keep one, or name one in `reading.columns`."
        elif not (problem := refusal(headings[0], column, found[0] in block.layout.chosen) or ""):
            sound[name] = found
            continue
        if spare:
            report.warn(f"column {name} is not used: {problem}")
        else:
            report.error(problem, block.numbers[-1], name)
    return sound if len(report.findings.errors) == before else None


def _name_unused(block: Block, used: set[int], table: str, report: FileFindings) -> None:
    headings = dict(enumerate(block.headings))
    unused = [text for place, text in headings.items() if place not in used and text.strip()]
    pattern = r".*(\dsw|msw|salmon)" if block.layout.spread == "stage" else _MISSED.get(table, "$^")
    counts = (text for text in unused if not understood(text).share)
    if missed := [text for text in counts if re.fullmatch(pattern, plain(text))]:
        report.warn(
            f"{missed} may hold numbers of fish, but the table cannot use them as they are."
        )
    unused += [
        f"{column_letters(place)}, without a heading"
        for place in range(max((len(cells) for _, cells in block.rows), default=0))
        if not headings.get(place, "").strip()
        and any(tidy(cells[place]) for _, cells in block.rows if len(cells) > place)
    ]
    report.unused(block.numbers[0], unused)


def _column(rows: list[Row], places: list[int], codes: dict[str, str | bool | None]) -> list[str]:
    if len(places) > 1:
        periods = ([tidy(cells[place]) for place in places] for _, cells in rows)
        return [" ".join(p) if all(p) or any(map(year_of, p)) else "" for p in periods]
    # YAML reads yes and no as true and false.
    meant = {code.strip().casefold(): "" if to is None else str(to) for code, to in codes.items()}
    meant |= {
        word: meant[read] for word, read in (("yes", "true"), ("no", "false")) if read in meant
    }
    cells = [cells[places[0]] for _, cells in rows]
    return [tidy(meant.get(c.strip().casefold(), c) if meant else c) for c in cells]


def _stand_ins(part: Part, table: str, reading: Reading) -> Part:
    """Fill what the config says to, and blank a stand-in's cells where they are not needed."""
    text, headings = part.text, part.headings
    if table in reading.fill_down:
        for name in {"year", "date", "smolt_year", "stage", "sea_age"} & set(text):
            text[name] = text[name].mask(text[name] == "").ffill().fillna("")
    sea_age = re.search("sea(age|winter)|age(de)?mer", plain(headings.get("stage", "")))
    if sea_age and "sea_age" not in text:
        text = text.rename(columns={"stage": "sea_age"})
        headings = headings | {"sea_age": headings["stage"]}
    if "stage" in text and "sea_age" in text:
        stages = text["stage"].map({c: class_of(c, STAGE) for c in set(text["stage"])})
        unread = text["sea_age"].isin([c for c in set(text["sea_age"]) if not stage_of(c, True)])
        text.loc[(stages == "smolt") | (stages.notna() & unread), "sea_age"] = ""
    for name in {"cv", "lower", "upper"} & set(text) if "sd" in text else ():
        text.loc[text["sd"] != "", name] = ""
    return Part(headings, text)


def parts_of(
    block: Block, grid: Grid, table: str, schema: Schema, reading: Reading, report: FileFindings
) -> list[Part]:
    layout = _needed(block.layout, schema)
    checked = [
        _sound(block, own, schema, report) for own in (layout.places, *layout.groups.values())
    ]
    shared, *groups = (own or {} for own in checked)
    if None in checked:
        return []
    columns = {
        p: schema.readable[n] for own in (shared, *groups) for n, at in own.items() for p in at
    }
    rows = records(block, grid, columns, report)
    index, codes = pd.Index([number for number, _ in rows], int), reading.values.get(table, {})

    def part(places: Places) -> Part:
        cells = {
            name: _column(rows, at, codes.get(name.strip(), {})) for name, at in places.items()
        }
        headings = {name: block.headings[at[0]].strip() for name, at in places.items()}
        return Part(headings, pd.DataFrame(cells, index, dtype=object))

    common = _stand_ins(part(shared), table, reading)
    stand_ins = {"sea_age": "stage"} | dict.fromkeys(("cv", "lower", "upper"), "sd")
    idle = [
        name
        for name, stands_for in stand_ins.items()
        if {name, stands_for} <= set(shared) and (common.text[name] == "").all()
    ]
    _name_unused(block, set(columns) - {shared[name][0] for name in idle}, table, report)
    if not layout.spread:
        return [Part(common.headings, common.text[(common.text != "").any(axis="columns")])]
    if sum(class_of(name, STAGE) == "2SW" for name in layout.groups) > 1:
        report.error("there are columns for both 2SW and MSW fish. Keep one.", block.numbers[-1])
        return []
    parts = []
    for name, places in zip(layout.groups, groups, strict=True):
        own = _stand_ins(part(places), table, reading)
        label = {layout.spread: name.rstrip(">")}
        text = pd.concat([common.text, own.text], axis="columns").assign(**label).astype(object)
        filled = (own.text != "").any(axis="columns")
        if schema.classes and schema.classes.by in text:  # Another class's gap is no zero.
            run = [text[n] for n in common.text if n != schema.classes.by]
            filled = filled.groupby(run).transform("any")
        parts.append(Part(common.headings | own.headings, text[filled]))
    return parts


def absent(name: str, table: str, headings: Sequence[str]) -> str:
    """What to do about a column that a table needs."""
    given = [heading for heading in headings if heading.strip()][:20]
    return (
        f"not among the headings {given}. Rename yours, or give it in the config under "
        f"`reading.columns.{table}.{name}`: {setting('columns', table, name, to='Your heading')}."
        + f" {SCHEMAS[table].readable[name].remedy}".rstrip()
        + f" Or give one CV for all, as in {setting('default_cv', to=0.15)}." * (name == "sd")
    )
