"""A river's life history, from its tables: which smolt ages and adult stages the model has."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from grilse.biology import ADULTS, SEA_AGES, SMOLT_AGES, USUAL_ADULTS, smolt_year
from grilse.config.fits import GUESSED_AGE1_SHARE, Fallback
from grilse.inputs import evidence
from grilse.inputs.river_kind import RiverKind
from grilse.lifecycle.calendar import Calendar
from grilse.tables.files import Tables
from grilse.tables.schemas import AGE_COLUMNS

MIN_ESTIMATES = 3  # Of each stage
MIN_TREND_YEARS = 5
# A smolt age below this share of the aged fish counts as the nearest commoner age.
RARE_AGE = 0.005
MIN_FISH = 30  # Caught or counted in all, for an older stage of a river that is known from catches
MIN_AGED = 20  # Fewer fish could miss a common smolt age.
GUESSED_AGES = (
    f"the data have fewer than {MIN_AGED} aged fish and the config gives no mix, so offspring "
    "cannot be paired with their parents. The fits guess that smolts are 1 or 2 years old, and the "
    "report gives no verdict on inheritance. Set `fallback.smolt_ages`, such as "
    "{3: 0.65, 4: 0.35}, or `fallback.smolt_age`, or add a smolt_age table."
)


@dataclass(frozen=True)
class LifeHistory:
    first: int  # Smolt years
    last: int
    adults: tuple[str, ...]
    counts_smolts: bool
    usual_ages: dict[int, float]
    # `sample`: fish were aged, but too few can be placed in a fitted smolt year.
    ages_from: Literal["years", "sample", "config", "guess"]
    kind: RiverKind = RiverKind.COUNTED
    size_classes: bool = False

    @classmethod
    def read(cls, facts: dict[str, Any]) -> "LifeHistory":
        """From its fields, as JSON holds them."""
        ages = {int(age): share for age, share in facts["usual_ages"].items()}
        adults, kind = tuple(facts["adults"]), RiverKind(facts["kind"])
        return replace(cls(**facts), adults=adults, usual_ages=ages, kind=kind)

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.first, self.last, tuple(self.usual_ages), self.adults)


def aged_fish(tables: Tables) -> pd.DataFrame:
    """Fish of each smolt age, by stage and year. The smolt_age table has the say on its years."""
    sources = [pd.DataFrame(columns=["stage", "year", *AGE_COLUMNS])]
    if "smolt_age" in tables:
        table = tables["smolt_age"].reindex(columns=["year", "aged", *AGE_COLUMNS])
        if table[AGE_COLUMNS[2:]].isna().all(axis=None):
            table["age2"] = (table["aged"] - table["age1"]).clip(lower=0).fillna(table["age2"])
        sources.append(table[table[AGE_COLUMNS].sum(axis="columns") > 0].assign(stage="smolt"))
    if "fish" in tables and len(fish := tables["fish"].dropna(subset="river_age")):
        counts = pd.crosstab(
            [fish["stage"], fish["year"]], fish["river_age"].map("age{:.0f}".format)
        )
        sources.append(counts.reset_index())
    rows = pd.concat(sources).drop_duplicates(["stage", "year"]).astype({"year": int})
    return rows.set_index(["stage", "year"])[AGE_COLUMNS].astype(float).fillna(0).reset_index()


def _smolt_ages(
    tables: Tables, first: int, last: int, fallback: Fallback
) -> tuple[dict[int, float], Literal["years", "sample", "config", "guess"]]:
    aged = aged_fish(tables)
    # The model may have no rows for 3SW fish.
    dated = aged[smolt_year(aged).between(first, last) & (aged["stage"] != "3SW")]
    for fish in (dated, aged):
        if (counts := fish[AGE_COLUMNS].sum()).sum() >= MIN_AGED:
            shares = dict(zip(SMOLT_AGES, counts / counts.sum(), strict=True))
            mix = {age: share for age, share in shares.items() if share >= RARE_AGE}
            return mix, "years" if fish is dated else "sample"
    if fallback.smolt_ages:
        return {age: share for age, share in sorted(fallback.smolt_ages.items()) if share}, "config"
    if fallback.smolt_age:
        return {fallback.smolt_age: 1.0}, "config"
    share = fallback.age1_share
    return {1: share, 2: 1 - share}, "guess" if share == GUESSED_AGE1_SHARE else "config"


@dataclass(frozen=True)
class Evidence:
    """What is known of a river's runs, from which its years and stages follow."""

    tables: Tables
    fallback: Fallback
    kind: RiverKind = RiverKind.COUNTED
    size_classes: bool = False

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The `stage` and `year` of every run that is told of, with any `mean`."""
        return self.kind.observed_runs(self.tables)

    def _is_modelled(self, stage: str, years: np.ndarray) -> bool:
        rows = self.runs[(self.runs["stage"] == stage) & self.runs["year"].isin(years)]
        if len(rows) < MIN_ESTIMATES or (rows["mean"] == 0).all():
            return False
        if stage == "smolt" or self.kind is RiverKind.COUNTED:
            return True
        estimates, counts = evidence.estimated(self.tables), evidence.counted(self.tables)
        if (estimates["stage"] == stage).sum() >= MIN_ESTIMATES:
            return True
        # Counts of 2SW fish that never name the stage have its fish among theirs.
        is_apart = stage in set(counts["stage"]) or "2SW" not in set(counts["stage"])
        return is_apart and rows["mean"].fillna(MIN_FISH).sum() >= MIN_FISH

    def history(self, first: int, last: int) -> LifeHistory:
        mix, source = _smolt_ages(self.tables, first, last, self.fallback)
        whole = Calendar(first, last, tuple(mix), ADULTS)
        adults = tuple(
            stage
            for stage in (SEA_AGES if self.size_classes else ADULTS)
            if stage in USUAL_ADULTS or self._is_modelled(stage, whole.years(stage))
        )
        usual = {age: share / sum(mix.values()) for age, share in mix.items()}
        smolts = self._is_modelled("smolt", whole.smolt_years)
        return LifeHistory(first, last, adults, smolts, usual, source, self.kind, self.size_classes)

    def history_of_all_years(self, first: int | None) -> LifeHistory:
        """One whose rows hold every count, or every one from the smolt year `first`."""
        runs, smolts = self.runs, self.runs[self.runs["stage"] == "smolt"]
        if len(smolts) < MIN_ESTIMATES:
            runs = runs.drop(smolts.index)
        # Every stage has a row in the year after the last smolt year.
        reach = runs["year"] - (runs["stage"] != "smolt")
        start, last = int(reach[runs["stage"].isin(["smolt", "1SW"])].min()), int(reach.max())
        if self.kind is RiverKind.FROM_CATCHES:  # The river may be closed by now.
            last = max([last, *(year - 1 for year in evidence.closed_years(self.tables))])
        history = self.history(first or start, last)
        if first or not history.counts_smolts:
            return history
        # Adults from before the first smolt count need only a row as parents, and no smolts.
        lag = history.first - history.calendar.egg_years[0]
        return self.history(int(min(smolts["year"].min(), start + 1 + lag)), last)
