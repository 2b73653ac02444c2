"""Every river's tables as one, with the state of each river."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from grilse.assessment import conservation
from grilse.comparison import changed_inputs, compare
from grilse.config.fits import Sampler
from grilse.harvest import harvest_result
from grilse.region.shared_trends import trend_tables
from grilse.tables.files import Tables, read_json, read_table
from grilse.tables.intervals import NINETY, interval

ALL_RIVERS, OTHER_RIVERS = "All rivers", "Other rivers"  # In place of a region
UNCONVERGED = "Its fit did not converge, so its numbers may be wrong. Give it more `sampler.draws`."
_DRAWS = 4000
# These have their columns even if no river was assessed.
_PROMISED = {
    "advice": ["year", "exploitation", "catch", "quota"],
    "status": ["quantity", "year", *NINETY],
    "forecast": ["year", "quantity", *NINETY],
    "one_year": ["quantity", "year", *NINETY],
    "conservation": conservation.COLUMNS,
    "harvest_rules": harvest_result.COLUMNS,
    "changes": compare.COLUMNS,
    "changed_inputs": changed_inputs.COLUMNS,
}


def stacked(files: Iterable[str], names: Mapping[str, str]) -> Tables:
    """The rivers' tables by name, each with `river` first. `names` are by folder."""
    by_table = defaultdict(list)
    for file in map(Path, files):
        if file.suffix == ".csv" and len(table := read_table(file)):
            table.insert(0, "river", names[file.parents[1].name])
            by_table[file.stem].append(table)
    empty = {name: pd.DataFrame(columns=["river", *parts]) for name, parts in _PROMISED.items()}
    return empty | {name: pd.concat(parts, ignore_index=True) for name, parts in by_table.items()}


def by_river[R: BaseModel](
    kind: type[R], name: str, files: Iterable[str], listed: list[dict[str, Any]]
) -> dict[str, R]:
    """Each river's typed result, from its file of this name."""
    rivers = {river["folder"]: river["river"] for river in listed}
    return {
        rivers[file.parents[1].name]: kind.model_validate(read_json(file))
        for file in map(Path, files)
        if file.stem == name and file.suffix == ".json"
    }


def river_table(
    listed: list[dict[str, Any]], warnings: pd.DataFrame | None, failures: Mapping[str, str]
) -> pd.DataFrame:
    """`failures` has each reason, by folder."""
    unconverged = [] if warnings is None else warnings.query("warning == 'unconverged'")["river"]
    states = []
    for river in listed:
        if river["refusal"]:
            states.append(("refused", river["refusal"]))
        elif river["folder"] in failures:
            states.append(("failed", failures[river["folder"]]))
        elif river["river"] in set(unconverged):
            states.append(("unconverged", UNCONVERGED))
        else:
            states.append(("assessed", ""))
    table = pd.DataFrame(listed).join(pd.DataFrame(states, columns=["state", "message"]))
    table["region"] = table["region"].fillna(
        OTHER_RIVERS if table["region"].notna().any() else ALL_RIVERS
    )
    places = ["latitude", "longitude"]
    columns = ["river", "state", "folder", "message", "region", *places, "simulated"]
    return table[columns].astype(dict.fromkeys(places, float))


def limits_met(status: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The share of a region's rivers that met their limit, of those with data in the year."""
    rng, rows = np.random.default_rng(seed), []
    eggs = status.query("quantity == 'eggs' and has_data") if len(status) else status
    for (region, year), of_year in eggs.groupby(["region", "year"], sort=False):
        chances = of_year["probability_limit_met"].to_numpy(float)
        shares = (rng.random((_DRAWS, len(of_year))) < chances).mean(axis=1)
        counts = {"region": region, "year": year, "rivers": len(of_year), "mean": chances.mean()}
        rows.append(counts | interval(shares))
    table = pd.DataFrame(rows, columns=["region", "year", "rivers", "mean", *NINETY])
    return table.sort_values("year", kind="stable")


def fecundity_change(trends: pd.DataFrame) -> pd.DataFrame:
    """Each river's change from its first year to its last, and their mean in a row without one."""
    rows = trends[trends["quantity"] == "fecundity"].drop(columns="quantity")
    if rows["river"].nunique() < 2:
        return rows
    # Rivers share good and bad years, so their errors are not taken to cancel.
    several = rows[rows.duplicated("stage", keep=False)]
    return pd.concat([rows, several.groupby("stage", as_index=False)[list(NINETY)].mean()])


def region_tables(
    listed: list[dict[str, Any]],
    files: Iterable[str],
    failures: Mapping[str, str],
    sampler: Sampler,
    seed: int,
) -> Tables:
    """What is said of a whole region leaves out the rivers whose fits did not converge."""
    tables = stacked(files, {river["folder"]: river["river"] for river in listed})
    rivers = tables["rivers"] = river_table(listed, tables.get("warnings"), failures)
    sound = rivers.loc[rivers["state"] == "assessed", ["river", "region"]]
    none = pd.DataFrame(columns=["river", "limit_from", "quantity", "stage"])
    # An estimated limit is not one that the river is held to.
    agreed = tables.get("assessment", none).query("limit_from == 'config'")[["river"]]
    tables["limits_met"] = limits_met(tables["status"].merge(sound.merge(agreed)), seed)
    tables["fecundity_change"] = fecundity_change(tables.get("length_trends", none))
    return tables | trend_tables(tables.get("anomalies", none).merge(sound), sampler, seed)
