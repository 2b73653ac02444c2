"""Whether a river's runs are counted, or known from its catches. It is decided here, once."""

from enum import StrEnum

import pandas as pd

from grilse.inputs import evidence
from grilse.tables.files import Tables


class RiverKind(StrEnum):
    """The kind settles which observations a fit has, and which model of the fishery."""

    COUNTED = "counted"  # Its catches tell only of exploitation.
    FROM_CATCHES = "from_catches"  # Its catches are evidence of the runs, beside any counts.

    @classmethod
    def of(cls, tables: Tables, has_estimates: bool) -> "RiverKind":
        """`has_estimates` says whether the runs were estimated in enough years for a fit."""
        is_asked_for = evidence.has_releases(tables) or {"spawners", "catch_rates"} & set(tables)
        kind = cls.FROM_CATCHES if is_asked_for or not has_estimates else cls.COUNTED
        return kind.limited_to(tables)

    def limited_to(self, tables: Tables) -> "RiverKind":
        """The kind for tables that may be cut short: without a fish caught, a river is counted."""
        return self if evidence.has_catches(tables) else RiverKind.COUNTED

    def observed_runs(self, tables: Tables) -> pd.DataFrame:
        """The `stage` and `year` of every run of which something is known, with any `mean`."""
        return (evidence.counted if self is RiverKind.COUNTED else evidence.with_catches)(tables)
