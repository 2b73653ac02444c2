"""The input tables and their columns. docs/your-river.md describes them to users."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from grilse.biology import SMOLT_AGES
from grilse.tables import vocabulary
from grilse.tables.extra_words import KILLED

RIVERS = "rivers"  # The table that lists the rivers of a region
RIVER_COLUMNS = ("river", "river_code")  # Any table may have these.
FILES = "files"  # In place of a table's name, under `reading.ignore`
TRUTH = "truth.json"  # The simulator leaves it in a raw folder, and it marks that as simulated.

# Ends the name of a user's own column while it is read, so that it is taken for none of ours.
OWN = " "


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["number", "whole", "year", "text", "class"] = "whole"
    lowest: float = 0
    highest: float = math.inf
    spellings: Mapping[str, str] | None = None
    optional: bool = False  # The column may be absent.
    filled: bool = False  # No cell may be missing.
    instead: tuple[tuple[str, ...], ...] = ()  # Sets of other columns that can stand in for it
    remedy: str = ""  # What else to say if it is absent
    error_of: str | None = None  # The estimate whose unit it has, if it states none
    is_share: bool = False
    incidental: bool = False  # Other data may stand under its heading, and must not stop a run.
    # Headings of this table's own, which are tried before the rarer ones, and after them
    rather: str = ""
    failing_that: str = ""

    @property
    def is_amount(self) -> bool:
        return self.kind in ("number", "whole") and self.name != "circulus"

    @property
    def counts_fish(self) -> bool:
        measured = self.name.endswith("_mm") or self.name.startswith("eggs") or self.has_any_unit
        return (
            self.is_amount
            and not (measured or self.is_share)
            and self.name not in ("cv", *LANDMARKS)
        )

    @property
    def units(self) -> tuple[str, ...]:
        """Those that the config may give it."""
        if self.name.endswith("_mm"):
            return ("mm", "cm", "m", "um", "in")
        if self.name == "cv" or self.is_share:
            return ("percent", "fraction")
        return ("fish", "thousands") if self.counts_fish else ()

    @property
    def has_any_unit(self) -> bool:
        """Flow and covariates are standardised."""
        return self.name == "flow" or self.name.endswith(OWN)


@dataclass(frozen=True)
class Classes:
    """Columns of counts that may be given as rows instead, with a class and a `count`."""

    by: str
    columns: Mapping[str | int, str]  # By class


@dataclass(frozen=True)
class Schema:
    """A row is a `count` of some of a run's fish, a run's `estimate`, a `fish`, or a `value`."""

    row_is: Literal["count", "estimate", "fish", "value"]
    columns: tuple[Column, ...]
    key: tuple[str, ...]  # No two rows may agree in all of these.
    others: tuple[Column, ...] = ()  # Read too, and turned into `columns`
    by_stage: str | None = None  # What a column that is headed by a stage alone holds
    classes: Classes | None = None
    open_ended: bool = False  # Any other column of numbers is read too.
    # A file of the table's name that has none of these columns holds something else.
    known_by: tuple[str, ...] = ()

    @property
    def adds_up(self) -> bool:
        return self.row_is in ("count", "estimate")

    @property
    def by_year(self) -> str | None:
        """What a column that is headed by a year holds."""
        return self.by_stage or ("count" if self.classes else None)

    @property
    def readable(self) -> dict[str, Column]:
        return {column.name: column for column in (*self.columns, *self.others)}

    def lacking(self, present: Collection[str]) -> list[str]:
        return [
            column.name
            for column in self.columns
            if not column.optional
            and not any(set(names) <= set(present) for names in ((column.name,), *column.instead))
        ]


def _numbers(*names: str, **limits: float) -> tuple[Column, ...]:
    return tuple(Column(name, "number", **limits) for name in names)  # type: ignore[arg-type]


def _counts(*names: str) -> tuple[Column, ...]:
    return tuple(map(Column, names))


def _optional(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, optional=True) for column in columns)


SMOLT_YEAR = Column("smolt_year", "year", lowest=1800, highest=2500, filled=True)
YEAR = replace(
    SMOLT_YEAR,
    name="year",
    instead=(("date",), ("smolt_year",)),
    remedy="A `date` will do, or the `smolt_year` in which the fish left the river.",
)
DATING = ("year", "date", "smolt_year")  # Any of these dates a row.
OR_YEAR = (replace(SMOLT_YEAR, name="date", filled=False), replace(SMOLT_YEAR, filled=False))
STAGE = Column(
    "stage",
    "class",
    spellings=vocabulary.STAGE,
    filled=True,
    instead=(("sea_age",),),
    remedy="A `sea_age` will do, or a column for each stage.",
)
SEA_AGE = Column("sea_age", "class", spellings=vocabulary.STAGE)
PERIOD = Column("period", "text")  # A day, week or month
COUNT = Column("count", "number")
AGE_COLUMNS = [f"age{age}" for age in SMOLT_AGES]
RATE_COLUMNS = ["rate", "lower", "upper"]
LANDMARKS = ("transition", "winter_start", "winter_end")
RIVER_AGE = Column("river_age", "class", spellings=vocabulary.RIVER_AGE)
SEX = Column("sex", "class", spellings=vocabulary.SEX)
GENOTYPE = Column("genotype", "class", spellings=vocabulary.GENOTYPE)
REPEAT = Column("repeat", "class", spellings=vocabulary.SPAWNED_BEFORE)
FISH_ID = Column("fish_id", "text", filled=True)
LENGTHS = _optional(*_numbers("fork_length_mm", "total_length_mm", lowest=1, highest=1600))
SIGHTINGS = (
    "smolt1_upper",
    "smolt1_lower",
    "parr1",
    "spermiating",
    "smolt2_upper",
    "smolt2_lower",
    "adult",
)
SHARE_SEEN = Column("share_seen", "number", lowest=0.01, highest=1, is_share=True)

_ESTIMATES = Schema(
    "estimate",
    (
        YEAR,
        STAGE,
        *_numbers("mean"),
        Column(
            "sd",
            "number",
            instead=(("cv",), ("lower", "upper")),
            error_of="mean",
            remedy="A `cv` will do, or `lower` and `upper` limits.",
        ),
    ),
    ("year", "stage"),
    (
        *OR_YEAR,
        PERIOD,
        SEA_AGE,
        *_numbers("cv"),
        Column("upper", "number", error_of="mean"),
        Column("lower", "number", lowest=-1e9, error_of="mean"),
    ),
    by_stage="mean",
)

# The columns that count the fish of a run, by table, with the main one first
FISH_COLUMNS = {
    "abundance": ["mean"],
    "spawners": ["mean"],
    "catches": ["catch", "released"],
    "trap": ["caught"],
}

SCHEMAS = {
    "abundance": _ESTIMATES,
    "trap": Schema(
        "count",
        (
            YEAR,
            STAGE,
            *_counts("caught", "marked", "recaptured", "unmarked"),
            *_optional(*_numbers("flow", lowest=1e-6)),
        ),
        ("year", "stage"),
        (*OR_YEAR, SEA_AGE, PERIOD),
        by_stage="caught",
    ),
    "sexing": Schema(
        "count",
        (
            YEAR,
            STAGE,
            Column(
                "females",
                instead=(("sex", "count"),),
                remedy="A row for each `sex` will do, with a `count`.",
            ),
            Column("males", instead=(("sex", "count"),)),
            *_optional(RIVER_AGE),
        ),
        ("year", "stage", "river_age"),
        (*OR_YEAR, SEA_AGE, PERIOD, SEX, Column("count")),
        by_stage="count",
        classes=Classes("sex", {"female": "females", "male": "males"}),
    ),
    "smolt_age": Schema(
        "count",
        (YEAR, *_optional(Column("aged"), *_numbers(*AGE_COLUMNS))),
        ("year",),
        (*OR_YEAR, PERIOD, RIVER_AGE, COUNT),
        classes=Classes("river_age", dict(zip(SMOLT_AGES, AGE_COLUMNS, strict=True))),
    ),
    "catches": Schema(
        "count",
        (
            YEAR,
            STAGE,
            Column("catch", "number", failing_that=" ".join(sorted(KILLED))),
            Column("released", "number", optional=True, incidental=True),
        ),
        ("year", "stage"),
        (*OR_YEAR, SEA_AGE, PERIOD),
        by_stage="catch",
    ),
    "spawners": replace(
        _ESTIMATES,
        columns=tuple(
            replace(column, rather="spawners escapement géniteurs gytefisk")
            if column.name == "mean"
            else column
            for column in _ESTIMATES.columns
        ),
        others=(*_ESTIMATES.others, SHARE_SEEN),
    ),
    "catch_rates": Schema(
        "value",
        (
            replace(YEAR, optional=True, filled=False),
            STAGE,
            *(
                Column(name, "number", highest=1, is_share=True, optional=name != "rate")
                for name in RATE_COLUMNS
            ),
        ),
        ("year", "stage"),
        (*OR_YEAR, SEA_AGE),
        by_stage="rate",
    ),
    "in_season": Schema(
        "value",
        (
            STAGE,
            Column("seen", "number", failing_that="tally count number"),
            *(Column(n, "number", highest=1, is_share=True) for n in ("share", "lower", "upper")),
            Column("killed", "number", optional=True),
            replace(YEAR, optional=True, filled=False),
        ),
        ("year", "stage"),
        (*OR_YEAR, SEA_AGE),
    ),
    "growth": Schema(
        "value",
        (
            SMOLT_YEAR,
            *_numbers("increment_mm", highest=999),
            Column(
                "se_mm",
                "number",
                highest=999,
                optional=True,
                error_of="increment_mm",
                incidental=True,
            ),
        ),
        ("smolt_year",),
    ),
    "covariates": Schema("value", (SMOLT_YEAR,), ("smolt_year",), open_ended=True),
    "eggs": Schema(
        "value",
        (YEAR, STAGE, *_numbers("eggs_per_female", lowest=100, highest=50_000)),
        ("year", "stage"),
        (*OR_YEAR, SEA_AGE),
        by_stage="eggs_per_female",
    ),
    "fish": Schema(
        "fish",
        (
            *_optional(FISH_ID),
            YEAR,
            STAGE,
            *LENGTHS,
            *_optional(
                RIVER_AGE,
                SEX,
                *_numbers("scale_radius_mm", lowest=0.01, highest=30),
                Column("tag", "text"),
                replace(GENOTYPE, incidental=True),
            ),
        ),
        ("fish_id",),
        (
            *OR_YEAR,
            Column("count"),
            SEA_AGE,
            replace(REPEAT, incidental=True),
        ),
    ),
    "genotypes": Schema(
        "fish",
        (YEAR, STAGE, SEX, GENOTYPE, *_optional(Column("count"))),
        (),
        (*OR_YEAR, SEA_AGE, REPEAT, Column("tag", "text")),
        by_stage="count",
    ),
    "sizes": Schema(
        "fish",
        (
            replace(SMOLT_YEAR, instead=(("year",), ("date",))),
            replace(STAGE, remedy="A `sea_age` will do."),
            *_optional(SEX, GENOTYPE, *_numbers("entry_mm", "summer_mm", lowest=0.01, highest=999)),
        ),
        (),
        (
            replace(YEAR, filled=False),
            OR_YEAR[0],
            Column("count"),
            SEA_AGE,
            REPEAT,
            Column("tag", "text"),
        ),
        known_by=("entry_mm", "summer_mm"),
    ),
    "scale_marks": Schema(
        "value",
        (
            FISH_ID,
            Column("circulus", filled=True),
            Column("radius_mm", "number", lowest=-1e9),  # A wrong one costs only its own fish.
            Column(
                "mark",
                "class",
                spellings=vocabulary.MARK,
                instead=(LANDMARKS[:2],),
                remedy="The numbers of the circuli will do, under `transition` and `winter_start`.",
            ),
        ),
        ("fish_id", "circulus"),
        _counts(*LANDMARKS),
    ),
    "fecundity": Schema(
        "fish",
        (
            *LENGTHS,
            *_numbers("eggs", lowest=100, highest=50_000),
            *_optional(Column("region", "text")),
        ),
        (),
    ),
    "juveniles": Schema(
        "fish",
        (
            Column("tag", "text", filled=True),
            Column("tagged_at", "class", spellings=vocabulary.TAGGING_AGE, filled=True),
            *_numbers("fork_length_mm", lowest=1, highest=400),
            *(Column(name, "class", spellings=vocabulary.YES_NO) for name in SIGHTINGS),
        ),
        ("tag",),
    ),
    "fin_clips": Schema(
        "value",
        (
            replace(RIVER_AGE, filled=True),
            *(Column(name, filled=True) for name in ("marked", "recaptured", "unmarked")),
        ),
        ("river_age",),
    ),
}
