"""One file or sheet as typed columns, under the names of its table's schema."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from itertools import groupby

import pandas as pd

from grilse.biology import REPEAT
from grilse.config.stages import Reading
from grilse.reading import numbers, values
from grilse.reading.ages import class_of
from grilse.reading.cells import Percent, Stored
from grilse.reading.extra_columns import Extra
from grilse.reading.folder import Source
from grilse.reading.headings import MILLIMETRES, split_stage, understood
from grilse.reading.layouts import Layout
from grilse.reading.opening import Opened
from grilse.reading.parts import Part, parts_of
from grilse.reading.picking import Picker
from grilse.reading.problems import PART, FileFindings, Findings
from grilse.tables.schemas import SCHEMAS, Column, Schema
from grilse.tables.vocabulary import ADULT, ANY_MULTI_SEA_WINTER, STAGE, plain


@dataclass(frozen=True)
class Typed:
    """The rows under one header."""

    table: pd.DataFrame
    schema: Schema
    names: set[str]  # The columns that it gives
    mapped: set[str]  # The keys of the config's headings that it has
    headings: list[str]
    header: int  # The index of its row
    extras: list[Extra]  # Its unused columns
    stage_keys: set[str]  # Where each stage has columns, those that it has, such as 1SW_released
    is_wide: bool


def _factor(column: Column, heading: str, given: str | None) -> float:
    found = understood(heading)
    if column.has_any_unit:
        return 1
    if column.name == "cv" or column.is_share:
        return 0.01 if given == "percent" or (found.share and not given) else 1
    if column.name.endswith("_mm"):
        return MILLIMETRES.get(given or found.unit or "mm", 1)
    return 1000 if (given or found.unit) == "thousands" and column.is_amount else 1


def _factors(part: Part, schema: Schema, units: Mapping[str, str], report: FileFindings) -> dict:
    """What brings each column to its unit. An error without a unit has that of its estimate."""
    found = {n: _factor(schema.readable[n], h, units.get(n)) for n, h in part.headings.items()}
    for name, heading in part.headings.items():
        estimate = schema.readable[name].error_of
        stated = name in units or understood(heading).unit
        if estimate and not stated and found.get(estimate, 1) != 1:
            found[name] = found[estimate]
            report.warn(f"{name} has no unit, and is taken to have that of {estimate}.")
    for name in (name for name, factor in found.items() if factor != 1):
        if not any(isinstance(cell, Percent) for cell in part.text[name]):
            report.note(f"{name} is multiplied by {found[name]:g}, for its unit.")
    return found


def _ages(text: pd.DataFrame, part: Part, table: str, report: FileFindings) -> pd.DataFrame:
    """`stage`, `older` and `river_age`, from whichever columns give them."""
    if "stage" in text and "sea_age" in text:
        is_adult = text["stage"].isin([cell for cell in set(text["stage"]) if plain(cell) in ADULT])
        if table == "sizes":  # There, `adult` can stand alone.
            is_adult &= text["sea_age"] != ""
        text = text.assign(stage=text["stage"].mask(is_adult, ""))
    found = {
        name: values.aged(text[name], name, part.headings.get(name, name), table, report)
        for name in ("river_age", "stage", "sea_age")
        if name in text
    }
    if "river_age" in found:
        found["river_age"] = found["river_age"][["river_age"]]
    if "stage" in found and "sea_age" in found:
        stage, by_age = found["stage"]["stage"], found["sea_age"]["stage"]
        broad = text["stage"].map(plain).isin(ANY_MULTI_SEA_WINTER) | (stage == "3SW")
        finer = (by_age == REPEAT) | (broad & (by_age == "3SW"))
        if (differ := stage.notna() & by_age.notna() & (stage != by_age) & ~finer).any():
            where = report.where(text.index[differ])
            report.warn(f"the stage and the sea age disagree in {where}. The stage is used.")
        found["stage"].loc[finer, ["stage", "older"]] = None
    return reduce(pd.DataFrame.combine_first, found.values()) if found else text[[]]


def _typed(
    text: pd.DataFrame,
    part: Part,
    schema: Schema,
    table: str,
    mark: str | None,
    reading: Reading,
    report: FileFindings,
) -> pd.DataFrame:
    text = pd.DataFrame({name: values.without_faults(text[name], name, report) for name in text})
    result = _ages(text, part, table, report).copy()
    factors = _factors(part, schema, reading.units.get(table, {}), report)
    for name in (name for name in text if name not in ("stage", "sea_age", "river_age")):
        column, own = schema.readable[name], report
        qualified = column.optional and understood(part.headings.get(name, "")).unit == "other"
        if (qualified or column.incidental) and name not in reading.columns.get(table, {}):
            own = replace(report, findings=Findings(), refused=set())
        if column.kind == "class":
            result[name] = values.classes(text[name], column, table, own)
        elif column.kind == "text":
            result[name] = values.labels(text[name], column, report)
        else:
            result[name] = values.numeric(
                text[name],
                column,
                part.headings.get(name, name),
                mark,
                factors.get(name, 1),
                table,
                own,
            )
        if own is not report and own.refused:
            first = own.findings.errors[0].removeprefix(report.file).lstrip(", ")
            report.warn(
                f"{len(own.refused):,} of the cells under {name} are not used, as in {first}"
            )
    if schema.adds_up:
        # One sea age may have a row for each river age, and those add up as days do.
        noted = (
            "sea_age" in text
            and "river_age" not in schema.readable
            and result["river_age"].notna().any()
        )
        names = ("date", "period", "sea_age") if noted else ("date", "period")
        labels = [text[name] for name in names if name in text]
        if labels:
            period = reduce(lambda a, b: a + " " + b, labels).str.strip()
            result["period"] = period.mask(period.str.fullmatch(r"(\d{4})?")).astype("str")
    return result


def _constants(source: Source, table: str, names: set[str], reading: Reading) -> dict[str, str]:
    """Values for the columns that the source lacks. A sheet named `smolts` holds smolts."""
    is_table = plain(source.name) in map(plain, SCHEMAS)
    named = "stage" in SCHEMAS[table].readable and not is_table and split_stage(source.name)
    given = ({"stage": named[0]} if named else {}) | reading.constants.get(table, {})
    names = names | ({"stage", "sea_age"} if {"stage", "sea_age"} & names else set())
    # A number in the config has a decimal point, whatever the file has.
    return {
        name: Stored(value) if re.fullmatch(r"\d+\.\d+", value) else value
        for name, value in given.items()
        if name not in names
    }


def _stage_keys(layout: Layout) -> set[str]:
    stages = {class_of(name.rstrip(">"), STAGE): own for name, own in layout.groups.items()}
    return {
        f"{stage}_released" if name == "released" else stage
        for stage, own in stages.items()
        for name in own
        if stage
    }


def read_source(
    opened: Opened, picker: Picker, elsewhere: set[str], whole: FileFindings
) -> tuple[list[Typed], set[str]]:
    """Its blocks, and the fish that were not picked. Adds its parts to its table's findings."""
    source, schema, table, reading = opened.source, opened.schema, picker.table, picker.reading
    own, report = FileFindings(whole.findings, source.label), replace(whole, file=source.label)
    found, left_out = [], set()
    for block in opened.blocks:
        if not (parted := parts_of(block, opened, picker, elsewhere, own)):
            continue
        left_out |= parted.left_out
        constants, parts, offsets = _constants(source, table, block.layout.names, reading), [], []
        for part in parted.parts:
            offsets.append(len(whole.parts) * PART)
            filled = {n: pd.Series(v, part.text.index, object) for n, v in constants.items()}
            text = part.text.assign(**filled).set_axis(part.text.index + offsets[-1])
            whole.parts.append((source.label, part.headings))
            parts.append(Part(part.headings, text))
        for name, value in constants.items():
            own.note(f"every {name} is taken to be {value!r}.")
        if parts:
            extras = [extra.in_parts(offsets) for extra in parted.extras]
            found.append((block, parts, offsets[-1] + block.numbers[-1], extras))

    cells = (
        (index, column, cell)
        for _, parts, *_ in found
        for part in parts
        for name in part.text
        if (column := schema.readable[name]).is_amount
        for index, cell in zip(part.text.index, part.text[name].to_numpy(), strict=True)
    )
    mark = numbers.decimal_mark(
        numbers.evidence(cells), opened.grid.delimiter, reading.decimal, report
    )

    def kind(part: Part) -> list:
        """Parts of one kind are typed together, which is far faster for a hundred circuli."""
        return [(n, understood(h).unit, understood(h).share) for n, h in part.headings.items()]

    result = []
    for block, parts, header, extras in found:
        alike = [list(group) for _, group in groupby(parts, kind)]
        frames = [
            _typed(pd.concat(p.text for p in group), group[0], schema, table, mark, reading, report)
            for group in alike
        ]
        names = {name for part in parts for name in part.text}
        result.append(
            Typed(
                pd.concat(frames),
                schema,
                names,
                set(block.layout.mapped),
                block.headings,
                header,
                extras,
                _stage_keys(block.layout),
                bool(block.layout.spread),
            )
        )
    return result, left_out
