"""A river whose adults are all of one sea age or size class."""

import pandas as pd

from grilse.biology import USUAL_ADULTS
from grilse.reading.problems import FileFindings
from grilse.tables.files import Tables

_COUNTS = {
    "abundance": ["mean", "sd"],
    "spawners": ["mean", "sd"],
    "catches": ["catch", "released"],
}


def with_absent_stage(tables: Tables, report: FileFindings) -> Tables:
    """The life cycle has two stages, so the one that no table names gets rows of no fish."""
    past = (table for name, table in tables.items() if name != "in_season")
    named = {stage for table in past for stage in table.get("stage", ())} - {"smolt"}
    if len(named) != 1 or not named < set(USUAL_ADULTS):
        return tables
    (present,), (absent,) = named, set(USUAL_ADULTS) - named
    filled = {}
    for name in sorted(_COUNTS.keys() & tables.keys()):
        rows = tables[name][tables[name]["stage"] == present]
        zeros = rows.assign(stage=absent, **0 * rows.filter(_COUNTS[name]))
        filled[name] = pd.concat([tables[name], zeros]).sort_values(
            ["year", "stage"], ignore_index=True
        )
    if any(len(filled[name]) > len(tables[name]) for name in filled):
        report.warn(
            f"its tables have only {present} adults, so the river is taken to have no others. "
            "If it has, add their rows, or its eggs will be too few."
        )
    return tables | filled
