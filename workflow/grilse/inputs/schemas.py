"""The input tables and their columns. docs/your-river.md describes them to users."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from grilse.biology import SMOLT_AGES
from grilse.inputs import vocabulary


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["number", "whole", "text", "class"] = "whole"
    lowest: float = 0
    highest: float = math.inf
    spellings: Mapping[str, str] | None = None
    optional: bool = False  # The column may be absent.
    filled: bool = False  # No cell may be missing.


@dataclass(frozen=True)
class Schema:
    columns: tuple[Column, ...]
    key: tuple[str, ...]  # No two rows may agree in all of these.
    open_ended: bool = False  # Any other column of numbers is read too.


def _numbers(*names: str, **limits: float) -> tuple[Column, ...]:
    return tuple(Column(name, "number", **limits) for name in names)  # type: ignore[arg-type]


def _counts(*names: str) -> tuple[Column, ...]:
    return tuple(map(Column, names))


def _optional(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, optional=True) for column in columns)


YEAR = Column("year", lowest=1800, highest=2500, filled=True)
SMOLT_YEAR = replace(YEAR, name="smolt_year")
STAGE = Column("stage", "class", spellings=vocabulary.STAGE, filled=True)
RIVER_AGE = Column("river_age", "class", spellings=vocabulary.RIVER_AGE)
SEX = Column("sex", "class", spellings=vocabulary.SEX)
GENOTYPE = Column("genotype", "class", spellings=vocabulary.GENOTYPE)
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

SCHEMAS = {
    "abundance": Schema((YEAR, STAGE, *_numbers("mean", "sd")), ("year", "stage")),
    "trap": Schema(
        (
            YEAR,
            STAGE,
            *_counts("caught", "marked", "recaptured", "unmarked"),
            *_optional(*_numbers("flow", lowest=1e-6)),
        ),
        ("year", "stage"),
    ),
    "sexing": Schema(
        (YEAR, STAGE, *_counts("females", "males"), *_optional(RIVER_AGE)),
        ("year", "stage", "river_age"),
    ),
    "smolt_age": Schema(
        (YEAR, *_optional(Column("aged"), *_numbers(*(f"age{age}" for age in SMOLT_AGES)))),
        ("year",),
    ),
    "catches": Schema((YEAR, STAGE, *_numbers("catch")), ("year", "stage")),
    "growth": Schema(
        (
            SMOLT_YEAR,
            *_numbers("increment_mm", highest=999),
            *_optional(*_numbers("se_mm", highest=999)),
        ),
        ("smolt_year",),
    ),
    "covariates": Schema((SMOLT_YEAR,), ("smolt_year",), open_ended=True),
    "eggs": Schema(
        (YEAR, STAGE, *_numbers("eggs_per_female", lowest=100, highest=50_000)), ("year", "stage")
    ),
    "fish": Schema(
        (
            FISH_ID,
            YEAR,
            STAGE,
            *LENGTHS,
            *_optional(
                RIVER_AGE,
                SEX,
                *_numbers("scale_radius_mm", lowest=0.01, highest=30),
                Column("tag", "text"),
                GENOTYPE,
            ),
        ),
        ("fish_id",),
    ),
    "genotypes": Schema((YEAR, STAGE, SEX, GENOTYPE, *_optional(Column("count"))), ()),
    "scale_marks": Schema(
        (
            FISH_ID,
            Column("circulus", filled=True),
            *_numbers("radius_mm", lowest=0.001, highest=30),
            Column("mark", "class", spellings=vocabulary.MARK),
        ),
        ("fish_id", "circulus"),
    ),
    "fecundity": Schema(
        (
            *LENGTHS,
            *_numbers("eggs", lowest=100, highest=50_000),
            *_optional(Column("region", "text")),
        ),
        (),
    ),
    "juveniles": Schema(
        (
            Column("tag", "text", filled=True),
            Column("tagged_at", "class", spellings=vocabulary.TAGGING_AGE, filled=True),
            *_numbers("fork_length_mm", lowest=1, highest=400),
            *(Column(name, "class", spellings=vocabulary.YES_NO) for name in SIGHTINGS),
        ),
        ("tag",),
    ),
    "fin_clips": Schema(
        (
            replace(RIVER_AGE, filled=True),
            *(Column(name, filled=True) for name in ("marked", "recaptured", "unmarked")),
        ),
        ("river_age",),
    ),
}
