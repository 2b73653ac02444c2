"""The one reader of users' tables. A table's index says where each row came from."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from grilse.biology import REPEAT, YEARS_SINCE_SMOLT
from grilse.config.stages import Reading
from grilse.reading import circuli, tallies
from grilse.reading.folder import Source
from grilse.reading.parts import absent
from grilse.reading.problems import PART, FileFindings, braced, setting, some
from grilse.reading.run_errors import with_sd
from grilse.reading.typed import Typed, read_source
from grilse.tables.schemas import SCHEMAS, Schema


def _whole(found: list[Typed], table: str, reading: Reading, report: FileFindings) -> bool:
    """Whether the table has its columns. Files that name their fish may share them out."""
    before, given = len(report.findings.errors), {"sd"} if reading.default_cv is not None else set()
    shared = set().union(*(each.names for each in found if "fish_id" in each.names))
    files = {report.parts[each.header // PART][0] for each in found}
    for each in found:
        names = each.names | (shared if "fish_id" in each.names and len(files) > 1 else set())
        for name in each.schema.lacking(names | given):
            report.error(absent(name, table, each.headings), each.header, name)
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


def _with_every_column(frames: Sequence[pd.DataFrame], schema: Schema) -> pd.DataFrame:
    table = pd.concat(frames)
    for name, column in schema.readable.items():
        words = any(not meaning.isdigit() for meaning in (column.spellings or {}).values())
        kind = "str" if column.kind == "text" or words else float
        table[name] = table.get(name, pd.Series(index=table.index)).astype(kind)
    return table


def _joined(found: list[Typed], report: FileFindings) -> pd.DataFrame:
    """The fish of the files that can stand alone, with what the other files say of them."""
    schema = found[0].schema
    alone = [each for each in found if not schema.lacking(each.names)] or found[:1]
    fish = _with_every_column([each.table for each in alone], schema)
    for other in (each.table for each in found if not any(each is one for one in alone)):
        other = other.dropna(subset="fish_id").drop_duplicates()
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
    return fish


def _years_and_stages(table: pd.DataFrame) -> pd.DataFrame:
    if "stage" not in table or "year" not in table:
        return table.assign(year=table["year"].fillna(table["date"])) if "date" in table else table
    older = table.get("older", pd.Series(0, table.index)).fillna(0).astype(int)
    year, stage = table["year"].fillna(table["date"]), table["stage"]
    if "repeat" in table:
        stage = stage.mask((table["repeat"] == 1) & (stage != "smolt"), REPEAT)
    if "smolt_year" in table:
        at_sea = table["stage"].map(YEARS_SINCE_SMOLT).astype(float).mask(older > 0, older)
        year = year.fillna(table["smolt_year"] + at_sea)
    return table.assign(year=year, stage=stage, older=older.mask(stage == REPEAT, 0))


def _with_keys(
    table: pd.DataFrame, name: str, schema: Schema, report: FileFindings
) -> pd.DataFrame:
    """Without the rows that lack what every row needs."""
    keys = [column for column in schema.columns if column.filled and column.name != "circulus"]
    refused = {index for index, _ in report.refused}
    for column in keys:
        empty = table[table[column.name].isna() & ~table.index.isin(refused)]
        # A fish that could not be aged does not spoil the others.
        if (
            schema.row_is == "fish"
            and column.name in ("year", "stage")
            and 0 < len(empty) < len(table) / 4
        ):
            report.warn(
                f"{len(empty):,} of the fish have no {column.name}, and are left out: "
                f"{report.where(empty.index)}."
            )
        elif len(empty):
            line = braced(setting("fill_down", to=[name]))
            hint = f" If it repeats the cell above, write {line}." * (column.kind != "text")
            report.rows(empty, column.name, f"it is empty. Fill it, or delete the row.{hint}")
    return table.dropna(subset=[column.name for column in keys])


class Reader:
    """Reads the tables of one river, which tell each other of the fish that they leave out."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.unplaced: set[str] = set()  # Fish without a year or a stage
        self.read_twice: set[str] = set()

    def read(self, name: str, sources: list[Source], report: FileFindings) -> pd.DataFrame | None:
        """One table, with its problems added to `report`. A bad cell is left missing."""
        found = [each for s in sources for each in read_source(s, name, self.reading, report)]
        if not found or not _whole(found, name, self.reading, report):
            return None
        own = {c.name: c for each in found for c in each.schema.columns}
        schema = replace(SCHEMAS[name], columns=tuple(own.values()))
        if name == "fish":
            for each in (each for each in found if "fish_id" not in each.names):
                each.table["fish_id"] = [report.place(index) for index in each.table.index]
            table = _joined(found, report)
        else:
            table = _with_every_column([each.table for each in found], schema)
        rows = _with_keys(_years_and_stages(table), name, schema, report)
        if name == "fish":
            self.unplaced = set(table["fish_id"]) - set(rows["fish_id"])
        if len(rows):
            rows = self._reshaped(name, rows, schema, report)
        if rows.empty:
            report.error("it has no usable rows. Mend it, or take it out of the folder.")
            return None
        whole = [c.name for c in schema.columns if c.filled and rows[c.name].dtype == float]
        kept = [*own, *["older"] * ("stage" in own)]
        return rows[kept].astype(dict.fromkeys(whole, int)).rename(columns=str.strip).sort_index()

    def _reshaped(
        self, name: str, table: pd.DataFrame, schema: Schema, report: FileFindings
    ) -> pd.DataFrame:
        if schema.adds_up:
            table = tallies.over_periods(table, schema, report)
        if name == "abundance":
            return with_sd(table, self.reading, report)
        if schema.classes:
            return tallies.by_class(table, list(schema.key), schema.classes, report)
        if name == "genotypes" and 0 < table["count"].count() < len(table):
            where = report.where(table.index[table["count"].isna()])
            report.warn(f"a row without a count is one fish, and there is none in {where}.")
        if name == "scale_marks":
            unnumbered = table["circulus"].isna() & table[["radius_mm", "mark"]].notna().any(axis=1)
            report.rows(table[unnumbered], "circulus", "it is empty. Fill it, or delete the row.")
            table, self.read_twice = circuli.scale_marks(table, self.reading, report)
        return table

    def reconcile(self, tables: dict[str, pd.DataFrame], reports: dict[str, FileFindings]) -> None:
        """Leave out of `fish` and `scale_marks` what the other has had to leave out."""
        if "fish" not in tables or "scale_marks" not in tables:
            return
        fish, marks = tables["fish"], tables["scale_marks"]
        twice = fish["fish_id"].isin(self.read_twice) & fish.duplicated("fish_id", keep=False)
        if twice.any():
            names = some(fish.loc[twice, "fish_id"].unique())
            reports["fish"].warn(f"these fish are there more than once, and are left out: {names}.")
        if (unplaced := marks["fish_id"].isin(self.unplaced)).any():
            names = some(marks.loc[unplaced, "fish_id"].unique())
            reports["scale_marks"].note(f"not used: the scales of {names} (no year or stage).")
        tables |= {"fish": fish[~twice], "scale_marks": marks[~unplaced]}
