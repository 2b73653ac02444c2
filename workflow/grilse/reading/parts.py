"""A block of rows as text under the table's own column names, with a row for each record."""

import re
from dataclasses import dataclass, replace

import pandas as pd

from grilse.reading.ages import class_of, stage_of
from grilse.reading.appearance import warn_of_appearance
from grilse.reading.blocks import Block
from grilse.reading.cells import Row, column_letters, tidy
from grilse.reading.column_sums import (
    ReadColumn,
    check_sums,
    columns_of_fish,
    is_total_of,
    refuse_numbers_as_stages,
    warn_of_meanings,
)
from grilse.reading.dates import year_of
from grilse.reading.extra_columns import Extra, extras_of
from grilse.reading.fates import as_numbers, fates_in
from grilse.reading.gaps import filled_down
from grilse.reading.layouts import Layout, Places, heading_at
from grilse.reading.opening import Opened
from grilse.reading.picking import Picker
from grilse.reading.problems import FileFindings, Findings
from grilse.reading.records import fault_in, records
from grilse.reading.titles import warn_of_titles
from grilse.reading.usable_columns import counts_fish, usable, warn_of_years
from grilse.tables.schemas import Column, Schema
from grilse.tables.vocabulary import STAGE, plain


@dataclass(frozen=True)
class Part:
    """The block, or its columns for one stage or circulus. The index is the rows' numbers."""

    headings: dict[str, str]
    text: pd.DataFrame


@dataclass(frozen=True)
class Parted:
    parts: list[Part]
    extras: list[Extra]  # The columns that are not read
    left_out: set[str]  # The ids of the fish that were not picked


def _name_unused(block: Block, places: list[int], report: FileFindings) -> None:
    headings = dict(enumerate(block.headings))
    unused = [headings[place] for place in places if headings.get(place, "").strip()]
    unused += [
        f"{column_letters(place)}, without a heading"
        for place in places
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


def _stand_ins(part: Part) -> Part:
    """Blank a stand-in's cells where they are not needed."""
    text, headings = part.text, part.headings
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


def _parts(
    block: Block, rows: list[Row], layout: Layout, schema: Schema, codes: dict
) -> tuple[Part, list[Part]]:
    """The columns that all parts share, and the parts."""
    index = pd.Index([number for number, _ in rows], int)

    def part(places: Places) -> Part:
        cells = {
            name: _column(rows, at, codes.get(name.strip(), {})) for name, at in places.items()
        }
        headings = {name: block.headings[at[0]].strip() for name, at in places.items()}
        return _stand_ins(Part(headings, pd.DataFrame(cells, index, dtype=object)))

    common = part(layout.places)
    if not layout.spread:
        return common, [Part(common.headings, common.text[(common.text != "").any(axis="columns")])]
    parts = []
    for name, places in layout.groups.items():
        own, label = part(places), {layout.spread: name.rstrip(">")}
        text = pd.concat([common.text, own.text], axis="columns").assign(**label).astype(object)
        filled = (own.text != "").any(axis="columns")
        if schema.classes and schema.classes.by in text:  # Another class's gap is no zero.
            run = [text[n] for n in (*common.text, layout.spread) if n != schema.classes.by]
            filled = filled.groupby(run).transform("any")
        parts.append(Part(common.headings | own.headings, text[filled]))
    return common, parts


def _cells(block: Block, rows: list[Row], places: list[int]) -> pd.DataFrame:
    cells = {
        heading_at(block.headings, place): [
            str(tidy(c[place])) if place < len(c) else "" for _, c in rows
        ]
        for place in places
    }
    return pd.DataFrame(cells, pd.Index([number for number, _ in rows], int), dtype=object)


def _numbers_the_rows(block: Block, place: int) -> bool:
    """As R and pandas do, in a first column without a heading."""
    if place or block.headings[0].strip() not in ("", "X", "Unnamed: 0"):
        return False
    cells = [cells[0] for _, cells in block.rows]
    return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _extras(
    block: Block, rows: list[Row], places: list[int], settled: set[str], fish: list[ReadColumn]
) -> list[Extra]:
    known = block.layout.read | set(block.layout.codes)  # Those of them that are not needed
    return [
        replace(
            extra,
            is_accounted_for=place in known
            or _numbers_the_rows(block, place)
            or is_total_of(extra, fish),
        )
        for place, extra in zip(
            places, extras_of(_cells(block, rows, places), settled), strict=True
        )
    ]


def _records(
    block: Block, opened: Opened, layout: Layout, picker: Picker, report: FileFindings
) -> list[Row]:
    """Those of every river. A broken row is a problem unless it is plainly another river's."""
    schema, grid = opened.schema, opened.grid
    if (first := block.numbers[0]) not in opened.records:
        own = FileFindings(Findings(turned=report.findings.turned), report.file)
        rows, broken = records(block, grid, _columns(layout, schema), own)
        if picker.table in picker.reading.fill_down:
            rows = filled_down(rows, layout.places, picker.labels(block), schema, own)
        opened.records[first] = rows, broken, own.findings
    rows, broken, findings = opened.records[first]
    for number, cells in picker.may_be_own(block, broken, rows):
        report.error(str(fault_in(cells, len(block.headings), grid.delimiter)), number)
    report.findings.add(findings)
    return rows


def _columns(layout: Layout, schema: Schema) -> dict[int, Column]:
    owners = (layout.places, *layout.groups.values())
    return {p: schema.readable[n] for own in owners for n, at in own.items() for p in at}


def parts_of(
    block: Block, opened: Opened, picker: Picker, elsewhere: set[str], report: FileFindings
) -> Parted | None:
    """`elsewhere` has the headings that another table reads from the same file."""
    schema, offers, reading = opened.schema, picker.offers, picker.reading
    if not (layout := usable(block, schema, report)):
        return None
    columns, every_row = _columns(layout, schema), _records(block, opened, layout, picker, report)
    width = max([len(block.headings), *(len(cells) for _, cells in block.rows)])
    unread = [place for place in range(width) if place not in columns]
    rows = picker.pick(block, every_row, unread, report)
    left_out: set[str] = set()
    for place in layout.places.get("fish_id", []):
        left_out = {tidy(c[place]) for _, c in every_row} - {tidy(c[place]) for _, c in rows}
    if every_row and not rows:
        return Parted([], [], left_out)
    if (
        schema.row_is == "fish"
        and "count" in layout.places
        and not counts_fish(block, rows, layout.places, offers, report)
    ):
        layout = replace(layout, places={n: at for n, at in layout.places.items() if n != "count"})

    common, parts = _parts(block, rows, layout, schema, reading.values.get(picker.table, {}))
    stand_ins = {"sea_age": "stage"} | dict.fromkeys(("cv", "lower", "upper"), "sd")
    idle = [
        layout.places[name][0]
        for name, stands_for in stand_ins.items()
        if {name, stands_for} <= set(layout.places) and (common.text[name] == "").all()
    ]
    picking = set(picker.places(block).values()) | picker.code_places(block)
    used = (layout.read - set(idle)) | picking | set(layout.rivers)
    _name_unused(block, [place for place in range(width) if place not in used], report)
    if schema.adds_up and refuse_numbers_as_stages(
        common.text, common.headings.get("stage", ""), report
    ):
        return None

    settled = {
        heading_at(block.headings, place)
        for place in (*picking, *layout.ignored, *layout.rivers[:1])
    }
    fish, extras = [], []
    if schema.adds_up:
        read = sorted(layout.read)
        by_place = dict(zip(read, extras_of(_cells(block, rows, read), set()), strict=True))
        fish = columns_of_fish(layout, by_place)
    if "circulus" not in schema.readable:  # Its rows are parts of the fish of another table.
        unread = [p for p in unread if heading_at(block.headings, p) not in elsewhere - settled]
        extras = _extras(block, rows, unread, settled, fish)
    if fates := fates_in(common.text, common.headings.get("released", ""), offers, report):
        parts = [replace(part, text=as_numbers(part.text, fates)) for part in parts]
        extras.append(fates)
    elif not check_sums(fish, extras, block.numbers[-1], offers, report):
        warn_of_meanings(fish, offers, report)
    warn_of_appearance(opened.grid, block, common.text.index, layout.read, extras, offers, report)
    warn_of_titles(opened.titles, block, schema, offers, report)
    warn_of_years(block, report)
    return Parted(parts, extras, left_out)
