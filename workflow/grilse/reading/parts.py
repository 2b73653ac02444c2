"""A block of rows as text under the table's own column names, with a row for each record."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from grilse.config.stages import Reading
from grilse.reading import numbers
from grilse.reading.ages import class_of
from grilse.reading.blocks import Block
from grilse.reading.cells import Grid, Row, column_letters, tidy
from grilse.reading.headings import Layout, Places, refusal, understood
from grilse.reading.problems import FileFindings, rows_named, setting
from grilse.reading.schemas import Column, Schema
from grilse.reading.vocabulary import ALL, STAGE, TOTALS, covariate_name, folded, plain

_AGES = [f"age{age}" for age in range(1, 7)]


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
                own[name] = Column(name, "number", lowest=-np.inf)
    return replace(schema, columns=(*schema.columns, *own.values()))


def _needed(layout: Layout, schema: Schema) -> Layout:
    """Without the stand-ins for columns that are there."""
    names, places = layout.names, dict(layout.places)
    if "year" in names and "period" in schema.readable and "date" in places:
        places["period"] = [*places.get("period", []), *places["date"]]
    spare = {
        "date": "year" in names,
        "smolt_year": bool({"year", "date"} & names),
        "sex": "females" in schema.readable and ("count" not in names or "females" in names),
        "count": "females" in schema.readable and ("sex" not in names or "females" in names),
    }
    if "age1" in schema.readable:
        long = {"river_age", "count"} <= names and not names & set(_AGES)
        spare |= {"river_age": not long, "count": not long}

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
        elif not (problem := refusal(headings[0], column) or ""):
            sound[name] = found
            continue
        if spare:
            report.warn(f"column {name} is not used: {problem}")
        else:
            report.error(problem, block.numbers[-1], name)
    return sound if len(report.findings.errors) == before else None


def _is_total(cells: list[str], keys: list[int], dated: list[int]) -> bool:
    def says(cell: str, whole: bool) -> bool:
        return bool(TOTALS.fullmatch(folded(cell).strip(" :"))) or (whole and plain(cell) in ALL)

    if any(says(cells[place], True) for place in keys if not cells[place].isdigit()):
        return True
    undated = not any(cells[place].strip() for place in dated)
    return undated and says(next(cell for cell in cells if cell.strip()), False)


def _merged_down(
    rows: list[Row], grid: Grid, columns: dict[int, Column], report: FileFindings
) -> None:
    """A merged label holds for all its rows. A merged count cannot be shared out."""
    by_number = dict(rows) if grid.merges else {}
    for merge in grid.merges:
        number, left = merge.rows[0], merge.columns[0]
        places = [place for place in columns if place in merge.columns]
        if number not in by_number or left not in columns or not tidy(by_number[number][left]):
            continue
        below = [by_number[n] for n in merge.rows[1 : len(grid.rows)] if n in by_number]
        column = columns[left]
        if len(places) > 1 or (below and column.is_amount and not column.has_any_unit):
            message = "one value is merged over several cells. Unmerge them, and give each its own."
            report.error(message, number, column.name)
        for cells in below:
            cells[left] = by_number[number][left]


def _records(
    block: Block, grid: Grid, columns: dict[int, Column], report: FileFindings
) -> list[Row]:
    """The rows that are data, each at least as wide as the headings."""
    width, rows, totals, remarks = len(block.headings), [], [], []
    dated = [place for place, column in columns.items() if column.kind == "year"]
    keys = [p for p, c in columns.items() if not c.is_amount and c.name not in ("region", "tag")]
    # Most rows are known to be no total by the labels of a row before them.
    ordinary: set[tuple[str, ...]] = set()
    shared = [place for place in keys if columns[place].name != "fish_id"]
    for number, cells in block.rows:
        if grid.delimiter and "".join(cells[width:]).strip():
            report.error(
                f"it has {len(cells)} cells under {width} headings. Quote any value that holds "
                f"a {grid.delimiter!r}, or add the missing heading.",
                number,
            )
            continue
        cells = cells + [""] * (width - len(cells))
        given, labels = [c for c in cells if c.strip()], tuple(cells[place] for place in shared)
        if not (labels in ordinary and labels and all(labels[:1])) and _is_total(
            cells, keys, dated
        ):
            totals.append(number)
        elif len(given) == 1 and len(columns) > 2 and re.match(r"\W*[^\W\d]{2}", tidy(given[0])):
            remarks.append(number)
        else:
            ordinary.add(labels)
            rows.append((number, cells))
    if totals:
        report.note(f"not used: {rows_named(totals)} (totals).")
    if remarks:
        report.warn(f"not used: {rows_named(remarks)} (text alone).")
    _merged_down(rows, grid, columns, report)
    return rows


def _name_unused(block: Block, used: set[int], report: FileFindings) -> None:
    headings = dict(enumerate(block.headings))
    unused = [text for place, text in headings.items() if place not in used and text.strip()]
    unused += [
        f"{column_letters(place)}, without a heading"
        for place in range(max((len(cells) for _, cells in block.rows), default=0))
        if not headings.get(place, "").strip()
        and any(tidy(cells[place]) for _, cells in block.rows if len(cells) > place)
    ]
    report.unused(block.numbers[0], unused)


def _column(rows: list[Row], places: list[int], codes: dict[str, str | None]) -> list[str]:
    if len(places) > 1:
        return [" ".join(tidy(cells[place]) for place in places).strip() for _, cells in rows]
    meant = {code.strip().casefold(): meaning or "" for code, meaning in codes.items()}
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
        staged = text["stage"].isin([c for c in set(text["stage"]) if class_of(c, STAGE)])
        text.loc[staged, "sea_age"] = ""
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
    rows = _records(block, grid, columns, report)
    index, codes = pd.Index([number for number, _ in rows], int), reading.values.get(table, {})

    def part(places: Places) -> Part:
        cells = {name: _column(rows, at, codes.get(name, {})) for name, at in places.items()}
        headings = {name: block.headings[at[0]].strip() for name, at in places.items()}
        return Part(headings, pd.DataFrame(cells, index, dtype=object))

    common = _stand_ins(part(shared), table, reading)
    idle = [
        name
        for name, stands_for in {
            "sea_age": "stage",
            "cv": "sd",
            "lower": "sd",
            "upper": "sd",
        }.items()
        if {name, stands_for} <= set(shared) and (common.text[name] == "").all()
    ]
    _name_unused(block, set(columns) - {shared[name][0] for name in idle}, report)
    if not layout.spread:
        return [Part(common.headings, common.text[(common.text != "").any(axis="columns")])]
    parts = []
    for name, places in zip(layout.groups, groups, strict=True):
        own = _stand_ins(part(places), table, reading)
        text = pd.concat([common.text, own.text], axis="columns").assign(**{layout.spread: name})
        text = text.astype(object)[(own.text != "").any(axis="columns")]
        parts.append(Part(common.headings | own.headings, text))
    return parts


def absent(name: str, table: str, headings: Sequence[str]) -> str:
    """What to do about a column that a table needs."""
    given = [heading for heading in headings if heading.strip()][:20]
    others = {
        "sd": " Or give a `cv`, `lower` and `upper` limits, or one CV for all, as in "
        f"{setting('default_cv', to=0.15)}.",
        "stage": " A `sea_age` will do, or a column for each stage. If all the rows are of one, "
        f"write {setting('constants', table, 'stage', to='smolt')}.",
        "year": " A `date` will do.",
        "mark": " Or give the numbers of the circuli in columns `transition` and `winter_start`.",
        "females": " Or give a row for each `sex`, with a `count`.",
    }
    return (
        f"not among the headings {given}. Rename yours, or give it in the config under "
        f"`reading.columns.{table}.{name}`: {setting('columns', table, name, to='Your heading')}."
        + others.get(name, "")
    )
