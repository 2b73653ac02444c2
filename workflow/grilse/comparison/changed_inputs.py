"""The cells and the settings that differ between two runs of a river."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from grilse.config.fits import ASSESSMENT
from grilse.config.top_level import Config
from grilse.tables.files import Tables
from grilse.tables.schemas import FISH_COLUMNS, SCHEMAS

COLUMNS = ["table", "year", "stage", "column", "previous", "current", "change"]
NEW_YEAR, ADDED, CORRECTED, REMOVED = "new_year", "added", "corrected", "removed"
CONFIG, SOFTWARE, TALLY = "config", "software", "in_season"
BY_SMOLT_YEAR = [name for name, schema in SCHEMAS.items() if schema.columns[0].name == "smolt_year"]
_PLACES = ("name", "raw", "rivers", "mirror", "previous")  # They say only where files are.
_CELL = ["year", "stage", "column"]
_ALIKE = 0.1  # A river's estimates may all be revised, but seldom by more than this share.


def _by_year_and_stage(table: pd.DataFrame) -> pd.DataFrame:
    table = table.rename(columns={"smolt_year": "year"}).reset_index(drop=True)
    year, stage = (
        table.pop(n) if n in table else pd.Series(np.nan, table.index) for n in _CELL[:2]
    )
    return table.assign(year=year.astype(float), stage=stage.fillna("").astype(str))


def _cells(table: pd.DataFrame | None, heading: str) -> pd.DataFrame:
    """A row for each cell that holds a number."""
    table = _by_year_and_stage(pd.DataFrame() if table is None else table)
    age = table.pop("river_age") if "river_age" in table else pd.Series(np.nan, table.index)
    table["age"] = [f" of river age {a:.0f}" if pd.notna(a) else "" for a in age.astype(float)]
    cells = table.melt(["year", "stage", "age"], var_name="column", value_name=heading)
    cells["column"] = cells["column"].astype(str) + cells["age"].astype(str)
    return cells[[*_CELL, heading]].astype({heading: float}).dropna(subset=heading)


def _of_cells(then: pd.DataFrame | None, now: pd.DataFrame | None) -> pd.DataFrame:
    cells = _cells(then, "previous").merge(_cells(now, "current"), "outer", _CELL)
    return cells[~np.isclose(cells["previous"], cells["current"], rtol=1e-9, atol=0)]


def _of_fish(then: pd.DataFrame | None, now: pd.DataFrame | None) -> pd.DataFrame:
    """Single fish need have no names, so their rows are counted for each year and stage."""
    sides = []
    for table in (then, now):
        table = _by_year_and_stage(pd.DataFrame() if table is None else table)
        values = table.drop(columns=["year", "stage", "fish_id"], errors="ignore")
        content = [
            repr(sorted((name, value) for name, value in row.items() if pd.notna(value)))
            for row in values.astype(dict.fromkeys(values.select_dtypes("number"), float)).to_dict(
                "records"
            )
        ]
        rows = table[["year", "stage"]].assign(content=pd.Series(content, dtype=str))
        sides.append(rows.groupby(list(rows), dropna=False, as_index=False).size())
    both = sides[0].merge(sides[1], "outer", ["year", "stage", "content"])
    both = both.fillna({"size_x": 0, "size_y": 0})
    same = both[["size_x", "size_y"]].min(axis="columns")
    both = both.assign(previous=both["size_x"] - same, current=both["size_y"] - same)
    groups = both.groupby(["year", "stage"], dropna=False, as_index=False)
    differing = groups[["previous", "current"]].sum().query("previous + current > 0")
    counts = differing[["previous", "current"]]
    return differing.assign(column="rows that differ", **counts.where(counts > 0))


def _changed_table(
    name: str, then: pd.DataFrame | None, now: pd.DataFrame | None, first_new_year: float
) -> pd.DataFrame:
    schema = SCHEMAS[name]
    is_by_run = {"year", "smolt_year"} & set(schema.key)
    rows = _of_cells(then, now) if is_by_run else _of_fish(then, now)
    if then is not None and name in BY_SMOLT_YEAR:  # Such a year is measured when its fish return.
        first_new_year = min(first_new_year, then["smolt_year"].max() + 1)
    change = np.select(
        [rows["current"].isna(), rows["previous"].notna(), rows["year"] >= first_new_year],
        [REMOVED, CORRECTED, NEW_YEAR],
        ADDED,
    )
    return rows.assign(table=name, change=change).sort_values(_CELL)


def _with_years(tables: Tables) -> Tables:
    """The marks on a scale take the year and the stage of their fish."""
    if not {"fish", "scale_marks"} <= set(tables):
        return tables
    fish = tables["fish"][["fish_id", "year", "stage"]]
    return tables | {"scale_marks": tables["scale_marks"].merge(fish, "left", "fish_id")}


def changed_tables(then: Tables, now: Tables, first_new_year: float) -> pd.DataFrame:
    then, now = _with_years(then), _with_years(now)
    parts = [
        _changed_table(name, then.get(name), now.get(name), first_new_year)
        for name in SCHEMAS
        if name in now or name in then
        if not (name in now and name in then and now[name].equals(then[name]))
    ]
    return pd.concat(parts)[COLUMNS] if parts else pd.DataFrame(columns=COLUMNS)


def have_the_same_counts(then: Tables, now: Tables) -> bool:
    """Whether most of the counts that both have are nearly equal, as those of one river are."""
    alike = []
    for name, (column, *_) in FISH_COLUMNS.items():
        if name in then and name in now:
            both = _cells(then[name], "then").merge(_cells(now[name], "now"), on=_CELL)
            both = both[(both["column"] == column) & (both["then"] + both["now"] > 0)]
            alike += list(np.isclose(both["then"], both["now"], rtol=_ALIKE))
    return 2 * sum(alike) > len(alike)


def _flat(settings: Mapping[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{above}{name}.")
        elif value not in (None, []) and f"{above}{name}" not in _PLACES:
            yield f"{above}{name}", value


def changed_settings(stored: Mapping[str, Any], config: Config) -> pd.DataFrame:
    """A key that an earlier release lacked counts as having had its default."""
    with suppress(ValidationError):
        stored = Config.model_validate(stored).model_dump(mode="json")
    then, now = dict(_flat(stored)), dict(_flat(config.model_dump(mode="json")))
    rows = [
        {"table": CONFIG, "column": key, "previous": then.get(key), "current": now.get(key)}
        for key in sorted(then | now)
        if then.get(key) != now.get(key)
    ]
    return pd.DataFrame(rows, columns=COLUMNS, dtype=object).assign(change="setting")


def tables_behind_advice(config: Config) -> set[str]:
    """The tally is judged apart."""
    fit, unused = config.fit_settings(ASSESSMENT), {TALLY, "juveniles", "fin_clips"}
    if fit.variant == "baseline":
        unused |= {"growth", "sizes", "scale_marks", "genotypes"}
    if not any(names for _, names in fit.covariates):
        unused.add("covariates")
    return set(SCHEMAS) - unused


def bears_on_advice(key: str, config: Config) -> bool:
    """`reading` and its like act only through the tables, which are compared themselves."""
    top, *rest = key.split(".")
    if top == "fits":
        return rest[0] in config.hindcast_keys["fits"]
    return top.startswith("conservation_limit") or top in config.hindcast_keys.keys() - {"hindcast"}
