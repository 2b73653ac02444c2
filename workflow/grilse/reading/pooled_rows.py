"""Warnings of unused columns that may mark rows which do not belong with the others."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from grilse.reading import tallies
from grilse.reading.extra_columns import Extra
from grilse.reading.offers import Offers, listed
from grilse.reading.problems import FileFindings
from grilse.tables import extra_words as words
from grilse.tables.schemas import Schema
from grilse.tables.vocabulary import folded

_RARE = 1 / 3  # A label on fewer of a stage's runs than this sets them apart.
_MOST_OFFERED = 10  # Values in a line of config


def _flagged(extra: Extra, schema: Schema) -> list[str]:
    """The values that say, in a word that is known, that their rows are unlike the others."""
    if extra.is_yes_or_no and extra.words & words.FLAGS:
        return [value for value in extra.values if folded(value) in words.YES]
    known = words.FLAGS | words.OTHER_FISH
    if extra.kind != "label":
        known = words.RECAPTURED if schema.row_is == "fish" else words.INCOMPLETE
    return [value for value in extra.values if words.words_of(value) & known]


def _rare(extra: Extra, table: pd.DataFrame) -> list[str]:
    """The labels that only a few of a stage's runs have."""
    labels = extra.labels.reindex(table.index, fill_value="")
    stage = table["stage"] if "stage" in table else pd.Series("", table.index)
    share = labels.groupby([stage, labels]).transform("size") / stage.map(stage.value_counts())
    is_flag = len(extra.values) <= 3 and (share > 1 / 2).any()
    return sorted(set(labels[share < _RARE])) if is_flag else []


def _repeats_a_column(extra: Extra, table: pd.DataFrame, schema: Schema) -> bool:
    """Whether it only says again what is read, as `2.1+` does of the river and sea ages."""
    classes = [n for n, c in schema.readable.items() if c.kind in ("class", "year") and n in table]
    choices = [[name] for name in classes]
    if "river_age" in classes:
        choices.append(["stage", "river_age"])
    return any(
        not extra.varies_within(table.groupby(names, dropna=False).ngroup()) for names in choices
    )


@dataclass(frozen=True)
class PooledRows:
    schema: Schema
    offers: Offers
    report: FileFindings

    def _two_lines(self, extra: Extra, left_out: Sequence[str] = ()) -> str:
        kept = [value for value in extra.values if value not in left_out]
        if not left_out:
            kept = self.offers.likeliest(extra.values)
        ignore = f"If the column changes nothing, write {self.offers.ignore(extra.heading)}."
        if not 0 < len(kept) <= _MOST_OFFERED:
            return f"Delete the rows that do not belong. {ignore}"
        return (
            f"To keep only {listed(kept)}, write {self.offers.where(extra.heading, kept)}. {ignore}"
        )

    def _warn_of(self, extra: Extra, fate: str) -> None:
        self.report.warn(
            f"rows that differ under {extra.heading!r} ({listed(extra.values)}) are {fate}. "
            + self._two_lines(extra, _flagged(extra, self.schema))
        )

    def _warn_of_flag(self, extra: Extra, marks: list[str]) -> None:
        rows = self.report.where(extra.labels.index[extra.labels.isin(marks)])
        self.report.warn(
            f"{extra.heading!r} marks {rows} as {listed(marks)}, but no row is left out for it. "
            f"{self._two_lines(extra, marks)}"
        )

    def judge(self, extra: Extra, table: pd.DataFrame, runs: pd.Series | None) -> None:
        """`runs` names the sum that each row goes into, if rows were added up."""
        is_label, varies = extra.kind == "label", len(extra.values) > 1
        if extra.settled:
            return
        if is_label and runs is not None and extra.varies_within(runs):
            self._warn_of(extra, "added up")
        elif marks := _flagged(extra, self.schema):
            self._warn_of_flag(extra, marks)
        elif not (is_label and varies):
            return
        elif self.schema.row_is == "fish":
            if not _repeats_a_column(extra, table, self.schema):
                self._warn_of(extra, "counted together")
        elif extra.amounts is None and (marks := _rare(extra, table)):
            self._warn_of_flag(extra, marks)

    def one_row_each(self, table: pd.DataFrame, extras: list[Extra]) -> pd.DataFrame:
        """A row for each run, where its rows add up, with a warning of whatever they differ in."""
        key = tallies.run_key(table, self.schema)
        runs, summed = tallies.first_rows(table, key), table
        apart: list[Extra] = []
        if self.schema.adds_up:
            summed, apart = tallies.added_up(table, self.schema, extras, self.report)
        if summed is table and self._refuse_repeats(extras, runs, key):
            return table
        if not any(extra.kind == "label" or extra.settled for extra in apart):
            for extra in (extra for extra in apart if extra.kind in ("circumstance", "time")):
                self._warn_of(extra, "added up")
        for extra in extras:
            self.judge(extra, table, None if summed is table else runs)
        return summed

    def _refuse_repeats(self, extras: list[Extra], runs: pd.Series, key: list[str]) -> bool:
        """Say which unused column tells apart the rows that repeat, if one does."""
        repeats = runs[runs.duplicated(keep=False)]
        telling = [e for e in extras if e.kind != "remark" and e.varies_within(repeats)]
        if not telling:
            return False
        extra = min(telling, key=lambda each: (each.kind != "label", len(each.values)))
        remedies = ["Merge them, or delete all but one."]
        if extra.kind == "label":
            kept = self.offers.likeliest(extra.values)[:1]
            remedies += [
                f"To keep only {listed(kept)}, write {self.offers.where(extra.heading, kept)}."
            ]
        if self.schema.row_is == "count":
            remedies += [f"To add them up, write {self.offers.ignore(extra.heading)}."]
        self.report.error(
            f"{self.report.where(repeats.index)} repeat one {' and '.join(key)}, and differ under "
            f"{extra.heading!r} ({listed(extra.values)}). {' '.join(remedies)}"
        )
        again = pd.concat([repeats, extra.labels], axis="columns", join="inner").duplicated()
        names = (" and ".join(key), " and ".join(self.schema.key))
        self.report.refused.update((index, name) for index in again.index[~again] for name in names)
        return True
