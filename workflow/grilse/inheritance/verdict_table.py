"""Every verdict of the report, in one table."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import xarray as xr

from grilse.biology import SEXES
from grilse.growth.growth_verdict import growth_verdict
from grilse.inheritance.inheritance_verdict import inheritance
from grilse.tables.files import Tables
from grilse.tables.intervals import NINETY

_COLUMNS = ["question", "verdict", "basis", *NINETY]


def rose_or_fell(changes: pd.DataFrame) -> np.ndarray:
    return np.select([changes["q05"] > 0, changes["q95"] < 0], ["rose", "fell"], "open")


def without_verdicts(size_classes: bool) -> pd.DataFrame:
    """For a river whose runs are not counted by sea age."""
    basis = "size_classes" if size_classes else "catches"
    rows = {
        "question": ["inheritance", "growth", "maturation_trend_both"],
        "verdict": "unanswerable",
    }
    return pd.DataFrame(rows | {"basis": basis}).reindex(columns=_COLUMNS)


def _maturation_trends(tables: Tables) -> pd.DataFrame:
    """From the threshold fit or, if that was taken out of the config, from the baseline."""
    sexes = ["both", *SEXES]
    if "maturation_trends" in tables:
        rows = tables["maturation_trends"].set_index("sex").loc[sexes]
        rows = rows[["trend", "trend_q05", "trend_q95"]].set_axis(NINETY, axis="columns")
    else:
        rows = tables["parameters"].query("fit == 'baseline'").set_index("parameter")
        rows = rows.loc[[f"maturation_change_{sex}" for sex in sexes]]
    return rows.assign(question=[f"maturation_trend_{sex}" for sex in sexes])


def verdict_table(
    tables: Tables, threshold: xr.DataTree | None, ages_guessed: bool
) -> pd.DataFrame:
    baseline = tables["parameters"].query("fit == 'baseline'").set_index("parameter")
    looks = tables.get("second_look", pd.DataFrame()).to_dict("records")
    again = next((look["verdict"] for look in looks if look["converged"]), None)
    share = baseline["median"]["mean_maturation_both"]
    if "maturation_trends" in tables:
        share = tables["maturation_trends"].set_index("sex")["median"]["both"]
    inherited = inheritance(threshold, ages_guessed, share, again)
    changes = [_maturation_trends(tables)]
    changes += [
        rows.assign(question=rows["quantity"] + "_trend_" + rows["stage"].str.lower())
        for name in ("length_trends", "sex_ratio_trends")
        if len(rows := tables.get(name, pd.DataFrame()))
    ]
    trends = pd.concat(changes)
    trends = trends.assign(verdict=rose_or_fell(trends), basis="trend")
    one_sea_age = inherited.basis if inherited.basis in ("all_1sw", "all_later") else None
    first = [
        {"question": "inheritance", **asdict(inherited)},
        {"question": "growth", **growth_verdict(threshold, one_sea_age)},
    ]
    return pd.concat([pd.DataFrame(first), trends], ignore_index=True)[_COLUMNS]
