"""Everything on the page of advice, from one fit."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from grilse.assessment.forecast import forecast_tables
from grilse.assessment.present import Present
from grilse.assessment.priors import kept_variance
from grilse.assessment.reference_points import (
    estimated_limit,
    reference_points,
    stock_recruit_tables,
)
from grilse.assessment.status import cause, status_tables
from grilse.assessment.warnings import warning_table
from grilse.config.stages import Advice
from grilse.scenarios.fitted_river import FittedRiver
from grilse.tables.files import Tables

DRAWS = 4000  # A fit with fewer is used more than once, with new chance each time.


def present_of(fit: xr.DataTree, settings: Advice, draws: int = DRAWS) -> Present:
    available = fit["posterior"].sizes["chain"] * fit["posterior"].sizes["draw"]
    chosen = np.arange(draws) * available // draws
    return Present(FittedRiver.of(fit, chosen), settings.recent_years)


def _basis(present: Present) -> dict[str, Any]:
    """What the advice rests on."""
    table, runs = present.series.table, present.fitted.draws.known.runs
    adults, years = present.calendar.adults, np.arange(present.calendar.first, present.next_year)
    recent = [runs[stage, year] for stage in adults for year in present.recent(years)]
    caught = sum(run.catch for run in recent) / sum(run.returns.sum(axis=0) for run in recent)
    rows = table[table["year"].isin(present.recent(years))]
    return {
        "recent_exploitation": np.median(caught),
        "recent_catches_known": bool(rows["catch"].notna().any()),
        "separable": present.separable,
        "next_smolts_counted": present.next_year - 1 in present.counted("smolt"),
        "sexes_assumed": present.series.sexes_assumed,
        "eggs_assumed": bool(table.loc[table["stage"].isin(adults[:2]), "eggs_assumed"].any()),
    }


def assessment_tables(fit: xr.DataTree, settings: Advice, limit: float | None, seed: int) -> Tables:
    """`limit` is the user's own."""
    present = present_of(fit, settings)
    estimate = estimated_limit(present)
    tables = status_tables(present) | stock_recruit_tables(present)
    tables |= forecast_tables(present, limit or estimate, settings.probability, seed)
    tables["reference_points"] = reference_points(present)
    facts = {
        "next_year": present.next_year,
        "limit": limit or estimate,
        "limit_from": "config" if limit else "estimate" if estimate else "nowhere",
        "probability": settings.probability,
        "estimated_limit": estimate,
        "capacity_variance_kept": kept_variance(present),
        "cause": cause(present, tables["status_summary"]),
    }
    return tables | {
        "assessment": pd.DataFrame([facts | _basis(present)]),
        "warnings": warning_table(present, tables),
    }
