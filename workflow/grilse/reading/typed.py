"""One file or sheet as typed columns, under the names of its table's schema."""

from dataclasses import dataclass, replace
from itertools import groupby

import pandas as pd

from grilse.config.stages import Reading
from grilse.errors import GrilseError
from grilse.reading import numbers, values
from grilse.reading.ages import class_of
from grilse.reading.blocks import blocks_of
from grilse.reading.folder import Source, layouts
from grilse.reading.headings import MILLIMETRES, layout_of, understood
from grilse.reading.parts import Part, parts_of, with_own_columns
from grilse.reading.problems import PART, FileFindings
from grilse.reading.schemas import SCHEMAS, Column, Schema
from grilse.reading.vocabulary import ADULT, STAGE, plain


@dataclass(frozen=True)
class Typed:
    """The rows under one header."""

    table: pd.DataFrame
    schema: Schema
    names: set[str]  # The columns that it gives
    mapped: frozenset[str]
    headings: list[str]
    header: int  # The index of its row


def _factor(column: Column, heading: str, given: str | None) -> float:
    found = understood(heading)
    if column.has_any_unit:
        return 1
    if column.name == "cv":
        return 0.01 if given == "percent" or (found.share and not given) else 1
    if column.name.endswith("_mm"):
        return MILLIMETRES.get(given or found.unit or "mm", 1)
    return 1000 if found.unit == "thousands" and column.is_amount else 1


def _typed(
    text: pd.DataFrame,
    part: Part,
    schema: Schema,
    table: str,
    mark: str | None,
    reading: Reading,
    report: FileFindings,
) -> pd.DataFrame:
    result = pd.DataFrame(index=text.index)
    if "stage" in text and "sea_age" in text:
        adults = [cell for cell in set(text["stage"]) if plain(cell) in ADULT]
        text = text.assign(stage=text["stage"].mask(text["stage"].isin(adults), ""))
    for name in text:
        column, heading = schema.readable[name], part.headings.get(name, name)
        cells = values.without_faults(text[name], name, report)
        if name in ("stage", "sea_age", "river_age"):
            ages = values.aged(cells, name, heading, table, report)
            for field in ["river_age"] if name == "river_age" else ages:
                # A column of river ages comes before those within sea ages.
                own = result.get(field, ages[field])
                result[field] = (
                    ages[field].fillna(own) if name == field else own.fillna(ages[field])
                )
        elif column.kind == "class":
            result[name] = values.classes(cells, column, table, report)
        elif column.kind == "text":
            result[name] = values.labels(cells, column, report)
        else:
            factor = _factor(column, heading, reading.units.get(table, {}).get(name))
            result[name] = values.numeric(cells, column, mark, factor, table, report)
            if factor != 1:
                report.note(f"{name} is multiplied by {factor:g}, for its unit.")
    if "date" in text and "period" in schema.readable:
        result["period"] = (text["date"] + text.get("period", "")).astype("str")
    return result


def _constants(source: Source, table: str, names: set[str], reading: Reading) -> dict[str, str]:
    """Values for the columns that the source lacks. A sheet named `smolts` holds smolts."""
    given = dict(reading.constants.get(table, {}))
    if "stage" in SCHEMAS[table].readable and class_of(source.name, STAGE):
        given["stage"] = source.name
    names = names | ({"stage", "sea_age"} if {"stage", "sea_age"} & names else set())
    return {name: value for name, value in given.items() if name not in names}


def read_source(source: Source, table: str, reading: Reading, whole: FileFindings) -> list[Typed]:
    """Adds the source's parts to `whole`, the findings of its table."""
    schema, own = SCHEMAS[table], FileFindings(whole.findings, source.label)
    try:
        grid = source.grid(table, reading, own)
    except (GrilseError, OSError) as error:
        own.error(str(error))
        return []
    blocks = blocks_of(grid, layouts(table, reading), own)
    if not any(block.rows for block in blocks):
        own.error("it has no rows of data. Fill it, or take it out of the folder.")
        return []
    if schema.open_ended:
        schema, mapping = with_own_columns(schema, blocks), reading.columns.get(table, {})
        blocks = [replace(b, layout=layout_of(b.headings, schema, mapping)) for b in blocks]
    report, found = replace(whole, file=source.label), []
    for block in blocks:
        constants, parts = _constants(source, table, block.layout.names, reading), []
        for part in parts_of(block, grid, table, schema, reading, own):
            text = part.text.assign(**constants).set_axis(part.text.index + len(whole.parts) * PART)
            whole.parts.append((source.label, part.headings))
            parts.append(Part(part.headings, text))
        for name, value in constants.items():
            own.note(f"every {name} is taken to be {value!r}.")
        found += [(block, parts, (len(whole.parts) - 1) * PART + block.numbers[-1])] * bool(parts)

    cells = (
        (index, column, cell)
        for _, parts, _ in found
        for part in parts
        for name in part.text
        if (column := schema.readable[name]).is_amount
        for index, cell in zip(part.text.index, part.text[name].to_numpy(), strict=True)
    )
    mark = numbers.decimal_mark(numbers.evidence(cells), grid.delimiter, reading.decimal, report)

    def kind(part: Part) -> list:
        """Parts of one kind are typed together, which is far faster for a hundred circuli."""
        return [(n, understood(h).unit, understood(h).share) for n, h in part.headings.items()]

    result = []
    for block, parts, header in found:
        alike = [list(group) for _, group in groupby(parts, kind)]
        frames = [
            _typed(pd.concat(p.text for p in group), group[0], schema, table, mark, reading, report)
            for group in alike
        ]
        names = {name for part in parts for name in part.text}
        result.append(
            Typed(pd.concat(frames), schema, names, block.layout.mapped, block.headings, header)
        )
    return result
