"""A river's assessment, from one fit: the advice, and the tables behind it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from grilse.assessment.adult_counts import catch_rate_variance_kept, counted_run, overruled_count
from grilse.assessment.advice_warnings import caveats_of_fit, not_replacing
from grilse.assessment.advised_catch import Rules
from grilse.assessment.angling import Angling
from grilse.assessment.anomalies import anomalies
from grilse.assessment.basis import basis_of
from grilse.assessment.conservation import (
    LIFE_CYCLE,
    ONE_YEAR,
    conservation_table,
    disagreements,
    fitted_stock,
)
from grilse.assessment.decision import stock_advice, warning_table
from grilse.assessment.fishery import Selectivity, selectivity
from grilse.assessment.forecast import chances_if_survival_stays, forecast_tables, outlook_of
from grilse.assessment.limit import Limit, limit_of
from grilse.assessment.one_year import one_year_method
from grilse.assessment.outlook import SeasonSoFar
from grilse.assessment.prior_dependence import PriorChecks, kept_variance
from grilse.assessment.reference_points import (
    estimated_limit,
    msy_rate,
    reference_points,
    stock_recruit_tables,
)
from grilse.assessment.season_summary import caveats_of_season, season_update, update_table
from grilse.assessment.status import status_tables
from grilse.assessment.stock_advice import Caveat, CaveatKind, StockAdvice
from grilse.assessment.stock_state import stock_state
from grilse.config.stages import Advice
from grilse.config.top_level import Config
from grilse.inputs.river_kind import RiverKind
from grilse.projection.current_state import CurrentState
from grilse.projection.fitted_river import FittedRiver
from grilse.tables.files import Tables

DRAWS = 4000  # A fit with fewer is used more than once, with new process error each time.


def current_state_of(fit: xr.DataTree, settings: Advice, draws: int = DRAWS) -> CurrentState:
    available = fit["posterior"].sizes["chain"] * fit["posterior"].sizes["draw"]
    chosen = np.arange(draws) * available // draws
    return CurrentState(FittedRiver.of(fit, chosen), settings.recent_years)


@dataclass(frozen=True)
class Assessment:
    advice: StockAdvice
    tables: Tables


def advice_rules(
    angling: Angling,
    fishery: Selectivity,
    limit: Limit | None,
    points: pd.DataFrame,
    settings: Advice,
) -> Rules:
    is_estimated = bool(limit and limit.used.is_estimated)
    return Rules(
        relative=fishery.relative,
        limit=limit,
        probability=settings.probability,
        highest_rate=settings.highest_rate,
        msy_rate=msy_rate(points) if is_estimated else None,
        # An estimated limit is that of the long-term stock, and is no guide for a dwindling one.
        is_dwindling=is_estimated and not_replacing(points) > 0.5,
        angling=angling.releases,
        releases=angling.recently_released > 0,
    )


def _facts(checks: PriorChecks, advice: StockAdvice, fishery: Selectivity) -> pd.DataFrame:
    """What the report's chapter and the figures need beside the advice."""
    state, limit = checks.state, advice.limit
    facts = {
        "next_year": state.next_year,
        "limit": limit and limit.eggs,
        "limit_from": "nowhere" if not limit else "estimate" if limit.is_estimated else "config",
        "probability": advice.probability,
        "estimated_limit": estimated_limit(state),
        "capacity_variance_kept": kept_variance(state),
        "msy_rests_on": checks.msy_rests_on,
        "catch_rate_variance_kept": catch_rate_variance_kept(state),
        **{f"selectivity_{stage.lower()}": rate for stage, rate in fishery.relative.items()},
        "separable": state.separable,
        "uses_catches": state.series.kind is RiverKind.FROM_CATCHES,
        "size_classes": state.series.size_classes,
    }
    return pd.DataFrame([facts])


def assess(
    fit: xr.DataTree,
    config: Config,
    measured_eggs: pd.DataFrame | None = None,
    ages_guessed: bool = False,
    in_season: pd.DataFrame | None = None,
    refits: Mapping[str, xr.DataTree] | None = None,
) -> Assessment:
    """`measured_eggs` is the table of eggs per female, where the fish's lengths gave one.

    `refits` are fits of the same data under other priors.
    """
    settings, seed = config.advice, config.seed
    state = current_state_of(fit, settings)
    others = {name: current_state_of(refit, settings) for name, refit in (refits or {}).items()}
    angling, points, checks = Angling(state), reference_points(state), PriorChecks(state, others)
    limit = limit_of(state, config.limit_range, measured_eggs, seed)

    # The past, by both methods
    rng = np.random.default_rng([seed, 1])
    stock, alone = fitted_stock(state), one_year_method(state.series, angling.mortality, rng, DRAWS)
    stocks = {LIFE_CYCLE: stock, ONE_YEAR: alone}
    conservation = conservation_table(stocks, limit, settings)
    last_count = counted_run(state, stock.years[-1])

    # The years to come
    fishery = selectivity(angling, settings.selectivity)
    rules = advice_rules(angling, fishery, limit, points, settings)
    season = None if in_season is None else SeasonSoFar.of(in_season, angling)
    before = outlook_of(angling, rules, seed)
    outlook = before.given(season, seed)
    years, tables = forecast_tables(outlook, chances_if_survival_stays(before, season, seed))
    tables |= status_tables(state, limit) | stock_recruit_tables(state)
    tables |= {
        "reference_points": points,
        "reference_sensitivity": checks.reference_points,
        "replacement_by_prior": checks.not_replacing,
        "one_year": alone.table(),
        "conservation": conservation,
        "fishery": angling.yearly(),
        "anomalies": anomalies(state),
    }

    caveats = [*caveats_of_fit(checks, not_replacing(points), rules.msy_rate is not None)]
    caveats += filter(None, [overruled_count(state, stocks)])
    caveats += [Caveat(kind=CaveatKind.AGES_GUESSED)] if ages_guessed else []
    caveats += caveats_of_season(in_season, outlook)
    advice = stock_advice(
        years,
        stock_state(stock, conservation, last_count, settings.recent_years),
        rules,
        caveats_of_fit=caveats,
        basis=basis_of(angling, tables, limit, fishery, disagreements(state, stocks, conservation)),
        stages=tuple(s for s in state.calendar.adults if s != state.series.absent_stage),
        size_classes=state.series.size_classes,
        eggs_per_kg=config.eggs_per_kg,
        update=season_update(season, before) if season else None,
    )
    tables["season_update"] = update_table(advice, outlook)
    tables |= {"assessment": _facts(checks, advice, fishery), "warnings": warning_table(advice)}
    return Assessment(advice, tables)
