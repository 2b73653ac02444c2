"""Everything on the page of advice, from one fit."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from grilse.assessment.advice_warnings import warning_table
from grilse.assessment.angling import Angling
from grilse.assessment.anomalies import anomalies
from grilse.assessment.conservation import (
    LIFE_CYCLE,
    ONE_YEAR,
    conservation_table,
    disagreements,
    fitted_stock,
)
from grilse.assessment.counts import catch_rate_variance_kept, overruled_count, run_is_assumed
from grilse.assessment.fishery import selectivity
from grilse.assessment.forecast import forecast_tables
from grilse.assessment.one_year import one_year_method
from grilse.assessment.prior_dependence import kept_variance, not_replacing_by_prior
from grilse.assessment.reference_points import (
    estimated_limit,
    reference_points,
    stock_recruit_tables,
)
from grilse.assessment.status import cause, status_tables
from grilse.config.stages import Advice
from grilse.inputs.evidence import counted_years
from grilse.inputs.river_kind import RiverKind
from grilse.projection.current_state import CurrentState
from grilse.projection.fitted_river import FittedRiver
from grilse.reading.problems import spans
from grilse.tables.files import Tables

DRAWS = 4000  # A fit with fewer is used more than once, with new process error each time.


def current_state_of(fit: xr.DataTree, settings: Advice, draws: int = DRAWS) -> CurrentState:
    available = fit["posterior"].sizes["chain"] * fit["posterior"].sizes["draw"]
    chosen = np.arange(draws) * available // draws
    return CurrentState(FittedRiver.of(fit, chosen), settings.recent_years)


def _basis(state: CurrentState, angling: Angling) -> dict[str, Any]:
    """What the advice rests on."""
    table, runs = state.series.table, state.fitted.draws.known.runs
    adults, years = state.calendar.adults, np.arange(state.calendar.first, state.next_year)
    recent = [runs[stage, year] for stage in adults for year in state.recent(years)]
    caught = sum(run.catch for run in recent) / sum(run.returns.sum(axis=0) for run in recent)
    rows = table[table["year"].isin(state.recent(years))]
    counted = counted_years(table[state.series.is_counted])
    fished = angling.last_years_with("caught")
    return {
        "recent_exploitation": np.median(caught),
        "recent_catches_known": bool(rows["catch"].notna().any()),
        "separable": state.separable,
        "uses_catches": state.series.kind is RiverKind.FROM_CATCHES,
        "size_classes": state.series.size_classes,
        "counted_years": len(counted),
        "last_counted_year": max(counted, default=None),
        "run_assumed": run_is_assumed(state),
        "catch_rate_variance_kept": catch_rate_variance_kept(state),
        "recent_experts_rate": angling.recent_experts_rate,
        "is_closed": bool(angling.table.get("closed", pd.Series([0])).iloc[-1]),
        "last_observed_year": state.observed_years[-1],
        "has_experts_rates": bool(np.isfinite(state.series.column("rate")).any()),
        "last_fished_year": max(fished, default=None),
        "recent_share_caught": np.median(angling.recent_share()) if len(fished) else None,
        "recently_released": angling.recently_released,
        "release_mortality": angling.mortality,
        "next_smolts_counted": state.next_year - 1 in state.counted("smolt"),
        "sexes_assumed": state.series.sexes_assumed,
        "eggs_assumed": bool(table.loc[table["stage"].isin(adults[:2]), "eggs_assumed"].any()),
    }


def assessment_tables(fit: xr.DataTree, settings: Advice, limit: float | None, seed: int) -> Tables:
    """`limit` is the user's own."""
    state = current_state_of(fit, settings)
    estimate, angling = estimated_limit(state), Angling(state)
    fishery, points = selectivity(angling, settings), reference_points(state)
    not_replacing = points.query("survival == 'recent'")["probability_not_replacing"].iloc[0]
    # An estimated limit is that of the long-term stock, and is no guide for one that is dwindling.
    withheld = bool(not limit and estimate and not_replacing > 0.5)
    tables = status_tables(state, limit or estimate) | stock_recruit_tables(state)
    tables |= forecast_tables(
        angling, fishery.relative, limit or estimate, settings.probability, seed, withheld
    )
    tables["reference_points"] = points
    stocks = {
        LIFE_CYCLE: fitted_stock(state),
        ONE_YEAR: one_year_method(
            state.series, angling.mortality, np.random.default_rng([seed, 1]), DRAWS
        ),
    }
    tables["one_year"] = stocks[ONE_YEAR].table()
    conservation = tables["conservation"] = conservation_table(stocks, limit or estimate, settings)
    tables["disagreements"] = pd.DataFrame(
        disagreements(state, stocks, conservation), columns=["year", "met_by", "reason"]
    )
    overruled = overruled_count(state, stocks)
    least, most = not_replacing_by_prior(state)
    facts = {
        "next_year": state.next_year,
        "limit": limit or estimate,
        "limit_from": "config" if limit else "estimate" if estimate else "nowhere",
        "probability": settings.probability,
        "estimated_limit": estimate,
        "capacity_variance_kept": kept_variance(state),
        "advice_withheld": withheld,
        "not_replacing": not_replacing,
        "not_replacing_least": least,
        "not_replacing_most": most,
        "selectivity_from": fishery.source,
        "selectivity_years": spans(fishery.years) or None,
        **{f"selectivity_{stage.lower()}": rate for stage, rate in fishery.relative.items()},
        "cause": cause(state, tables["status_summary"]),
        "overruled_count": overruled and overruled.counted,
        "overruling_run": overruled and overruled.fitted,
    }
    return tables | {
        "assessment": pd.DataFrame([facts | _basis(state, angling)]),
        "fishery": angling.yearly(),
        "anomalies": anomalies(state),
        "warnings": warning_table(state, tables, overruled),
    }
