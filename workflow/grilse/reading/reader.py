"""The one reader of users' tables. A table's index says where each row came from."""

from dataclasses import replace
from itertools import count

import pandas as pd

from grilse.biology import REPEAT, YEARS_SINCE_SMOLT
from grilse.config.stages import Reading
from grilse.reading import circuli, single_fish, tallies
from grilse.reading.absent_columns import unused_count, warn_of_unused_count
from grilse.reading.extra_columns import Extra, stacked
from grilse.reading.layouts import heading_at
from grilse.reading.offers import Offers, listed
from grilse.reading.opening import Opened, OpenFolder
from grilse.reading.picking import Picker
from grilse.reading.pooled_rows import PooledRows
from grilse.reading.problems import PART, FileFindings, braced, some
from grilse.reading.river_names import Identity, spelling_of
from grilse.reading.run_errors import with_default_cv, with_ranges, with_sd, with_unseen_fish
from grilse.reading.seasons import fish_by_day
from grilse.reading.several_files import (
    has_its_columns,
    joined,
    warn_of_uneven_files,
    with_every_column,
)
from grilse.reading.typed import Typed, read_source
from grilse.reading.unread_numbers import warn_of_unread_numbers
from grilse.tables.schemas import SCHEMAS, Schema

_MOST_LACKING = {"stage": 1, "year": 1 / 4, "smolt_year": 1 / 4}  # Shares of a table's fish


def _years_and_stages(table: pd.DataFrame, schema: Schema, report: FileFindings) -> pd.DataFrame:
    if "year" not in table:
        return table
    year = table["year"].fillna(table["date"])
    if "stage" not in table:
        return table.assign(year=year.fillna(table["smolt_year"]))
    older, stage = (
        table.get("older", pd.Series(0, table.index)).fillna(0).astype(int),
        table["stage"],
    )
    if "repeat" in table:
        stage = stage.mask((table["repeat"] == 1) & (stage != "smolt"), REPEAT)
    at_sea = table["stage"].map(YEARS_SINCE_SMOLT).astype(float).mask(older > 0, older)
    if schema.columns[0].name == "smolt_year":
        left = table["smolt_year"].fillna(year - at_sea)
        return table.assign(year=left + at_sea, smolt_year=left, stage=stage, older=older)
    year = year.fillna(table["smolt_year"] + at_sea)
    if (undated := year.isna() & table["smolt_year"].notna() & (stage == REPEAT)).any():
        report.warn(
            f"not used: the repeat spawners of {report.where(table.index[undated])}. A smolt year "
            "does not tell when they returned: give them by `year`, in a file of their own."
        )
    return table.assign(year=year, stage=stage, older=older.mask(stage == REPEAT, 0))[~undated]


def _with_keys(
    table: pd.DataFrame, schema: Schema, offers: Offers, report: FileFindings
) -> pd.DataFrame:
    """Without the rows that lack what every row needs."""
    keys = [column for column in schema.columns if column.filled and column.name != "circulus"]
    refused = {index for index, _ in report.refused}
    for column in sorted(keys, key=lambda column: column.name != "stage"):
        empty = table[table[column.name].isna() & ~table.index.isin(refused)]
        # A fish that could not be aged does not spoil the others.
        most = _MOST_LACKING.get(column.name, 0) if schema.row_is == "fish" else 0
        if 0 < len(empty) < most * len(table):
            fish = empty["count"].fillna(1).sum()
            report.warn(
                f"{fish:,.0f} of the fish have no {column.name}, and are left out: "
                f"{report.where(empty.index)}."
            )
            refused |= set(empty.index)
        elif len(empty):
            hint = ""
            if column.name in ("year", "smolt_year", "stage") and table[column.name].notna().any():
                hint = f" If it repeats the cell above, write {braced(offers.fill_down())}."
            report.rows(empty, column.name, f"it is empty. Fill it, or delete the row.{hint}")
    return table.dropna(subset=[column.name for column in keys])


class Reader:
    """Reads the tables of one river, which tell each other of the fish that they leave out."""

    def __init__(self, folder: OpenFolder, reading: Reading, who: Identity) -> None:
        """A river that is in a `rivers` table never takes rows under another name."""
        self.opened, self.reading, self.who = folder.opened, reading, who
        self.spelling = spelling_of(who.name or "", folder.river_names, who.listed_names)
        self.kept_share: dict[str, float] = {}  # Of each table's rows, those that have their keys
        self.of_other_rivers: set[str] = set()  # Tables that have no row of this one
        self.left_out: set[str] = set()  # Fish that were not picked, or lack a year or a stage
        self.caught_again: dict[str, str] = {}  # A later capture's id, and the first's
        self.read_twice: set[str] = set()
        self.dated: dict[str, pd.DataFrame] = {}

    def _read_elsewhere(self, name: str, opened: Opened) -> set[str]:
        return {
            heading_at(block.headings, place)
            for table, own in self.opened.items()
            for each in own
            if table != name and each.source.label == opened.source.label
            for block in each.blocks
            for place in block.layout.read
        }

    def _typed(self, picker: Picker, report: FileFindings) -> list[Typed]:
        name, found = picker.table, []
        for opened in self.opened[name]:
            typed, left_out = read_source(
                opened, picker, self._read_elsewhere(name, opened), report
            )
            found += typed
            self.left_out |= left_out if name == "fish" else set()
        errors = len(report.findings.errors)
        if self.opened[name]:
            headings = self.opened[name][0].blocks[0].headings
            picker.conclude([heading for heading in headings if heading.strip()][:20], report)
        if picker.other_rivers and not found:
            self.of_other_rivers.add(name)
            rivers = listed(list(picker.other_rivers.values()))
            say = report.note if self.who.is_listed else report.warn
            say(f"it is not used, since it has rows of {rivers} and none of {self.who.name!r}.")
        elif (
            picker.emptied
            and not found
            and not picker.refused
            and errors == len(report.findings.errors)
        ):
            report.error(f"`reading.where.{name}` leaves none of its rows. Correct that.")
        return [] if picker.refused or not self._may_share(picker, found, report) else found

    def _may_share(self, picker: Picker, found: list[Typed], report: FileFindings) -> bool:
        """Rates may hold for every river of a list, but fish were counted in only one."""
        counts_fish = SCHEMAS[picker.table].row_is != "value" and picker.table != "fecundity"
        counts_fish |= picker.table == "in_season"
        if picker.names_rivers or not (found and counts_fish and len(self.who.listed_names) > 1):
            return True
        remedy = "Add a `river` column, to say whose they are."
        if self.who.has_own_folder:
            self.of_other_rivers.add(picker.table)
            report.warn(
                f"it names no river, so one with a folder of its own does not get it. {remedy}"
            )
        else:
            report.warn(f"it names no river, so every river of the list gets its fish. {remedy}")
        return not self.who.has_own_folder

    def read(self, name: str, report: FileFindings) -> pd.DataFrame | None:
        """One table, with its problems added to `report`. A bad cell is left missing."""
        picker, findings = Picker(name, self.reading, self.who, self.spelling), report.findings
        errors, warnings = len(findings.errors), len(findings.warnings)
        found, offers = self._typed(picker, report), picker.offers
        if not found or not has_its_columns(found, offers, report):
            return None
        warn_of_uneven_files(found, report)
        own = {c.name: c for each in found for c in each.schema.columns}
        schema = replace(SCHEMAS[name], columns=tuple(own.values()))
        if name == "fish":
            serial = count(1)  # Not the row's number, which other rivers' rows would change
            for each in (each for each in found if "fish_id" not in each.names):
                each.table["fish_id"] = [f"unnamed {next(serial)}" for _ in each.table.index]
            table, extras = joined(found, self.left_out, report)
        else:
            table = with_every_column([each.table for each in found], schema)
            extras = [extra for each in found for extra in each.extras]
        rows = _with_keys(_years_and_stages(table, schema, report), schema, offers, report)
        self.kept_share[name] = len(rows) / max(len(table), 1)
        if name == "fish":
            self.left_out = (self.left_out | set(table["fish_id"])) - set(rows["fish_id"])
        if len(rows):
            pooled = PooledRows(schema, offers, report)
            rows = self._reshaped(rows, stacked(extras, rows.index), pooled)
        said = findings.errors[errors:] + findings.warnings[warnings:]
        for each in found:
            if schema.adds_up or name in ("catch_rates", "in_season") or each.is_wide:
                own_file = replace(report, file=report.parts[each.header // PART][0])
                warn_of_unread_numbers(each, said, offers, own_file)
        if rows.empty:
            report.error("it has no usable rows. Mend it, or take it out of the folder.")
            return None
        whole = [c.name for c in schema.columns if c.filled and rows[c.name].dtype == float]
        kept = [*own, "older"] if "stage" in own else list(own)
        if name == "catches" and rows["released"].isna().all():
            kept.remove("released")
        if name in ("fish", "sizes") and rows["count"].notna().any():
            kept.append("count")
        return rows[kept].astype(dict.fromkeys(whole, int)).rename(columns=str.strip).sort_index()

    def _single_fish(
        self, table: pd.DataFrame, extras: list[Extra], pooled: PooledRows
    ) -> pd.DataFrame:
        report, offers = pooled.report, pooled.offers
        if "count" in table:
            single_fish.warn_of_uncounted(table, report)
            classes = ["year", "stage", "sex", "genotype"]
            is_tally = offers.table == "genotypes" and not table.duplicated(classes).any()
            if table["count"].isna().all() and (extra := unused_count(extras, is_tally)):
                warn_of_unused_count(extra.heading, offers, report)
                extras = [each for each in extras if each is not extra]
            if "fish_id" in table:
                table = single_fish.with_yearly_ids(table, report)
            table, caught_again = single_fish.once_in_a_run(table, report)
            self.caught_again |= caught_again
        for extra in stacked(extras, table.index):
            pooled.judge(extra, table, None)
        return table

    def _reshaped(
        self, table: pd.DataFrame, extras: list[Extra], pooled: PooledRows
    ) -> pd.DataFrame:
        schema, report = pooled.schema, pooled.report
        if schema.row_is == "fish":
            return self._single_fish(table, extras, pooled)
        if "circulus" in table:
            unnumbered = table["circulus"].isna() & table[["radius_mm", "mark"]].notna().any(axis=1)
            report.rows(table[unnumbered], "circulus", "it is empty. Fill it, or delete the row.")
            table, self.read_twice = circuli.scale_marks(table, self.reading, report)
            return table
        if schema.row_is == "estimate":
            table = with_sd(pooled.offers.table, table, self.reading, report)
        if pooled.offers.table == "catch_rates":
            table = with_ranges(table, report)
        if "share_seen" in table:
            table = with_unseen_fish(table, report)
        rows, table = table, pooled.one_row_each(table, extras)
        if len(by_day := fish_by_day(pooled.offers.table, rows)):
            self.dated[pooled.offers.table] = by_day
        if schema.row_is == "estimate":
            return with_default_cv(table, self.reading, report)
        if schema.classes:
            return tallies.by_class(table, list(schema.key), schema.classes, report)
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
        for later, first in self.caught_again.items():
            if not (marks["fish_id"] == first).any():
                marks = marks.assign(fish_id=marks["fish_id"].replace(later, first))
        if (unplaced := marks["fish_id"].isin({*self.left_out, *self.caught_again})).any():
            names = some(marks.loc[unplaced, "fish_id"].unique())
            reports["scale_marks"].note(
                f"not used: the scales of {names} (fish that are left out)."
            )
        tables |= {"fish": fish[~twice], "scale_marks": marks[~unplaced]}
