"""What the advice rests on, for the assessor's side of the page."""

from typing import Any

import numpy as np

from grilse.assessment.angling import Angling
from grilse.assessment.fishery import Selectivity
from grilse.assessment.limit import Limit
from grilse.assessment.status import cause
from grilse.assessment.stock_advice import (
    YEARS_SHOWN,
    Basis,
    CatchBasis,
    CatchRateCase,
    Disagreement,
    Option,
    SeaSurvival,
)
from grilse.biology import USUAL_ADULTS
from grilse.inputs.evidence import counted_years
from grilse.inputs.river_kind import RiverKind
from grilse.projection.current_state import CurrentState
from grilse.tables.files import Tables

_SHOWN_RATES = [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6]


def _options(tables: Tables) -> tuple[Option, ...]:
    """Without the rates that this fishery cannot reach, because it spares some stage."""
    year = tables["advice"].iloc[0]
    rows = tables["catch_options"].query(
        f"year == {year['year']} and exploitation in @_SHOWN_RATES"
    )
    is_reached = np.isclose(rows["catch"] / year["returns"], rows["exploitation"], atol=0.004)
    return tuple(
        Option(
            exploitation=row.exploitation,
            catch=row.catch,
            highest_stage_rate=row.highest_stage_rate,
            chance=None if np.isnan(row.probability_limit_met) else row.probability_limit_met,
        )
        for row in rows[is_reached].itertuples()
    )


def _catches(angling: Angling, tables: Tables, limit: Limit | None) -> CatchBasis:
    state, years = angling.state, tables["fishery"]
    counted = sorted(counted_years(state.series.table[state.series.is_counted]))
    uncounted = years[~years["closed"] & ~years["year"].isin(counted)]
    fished, ends = angling.last_years_with("caught"), None
    # An estimated limit would itself move with the catch rate, and last year's count fixes the run.
    is_open_question = limit and not limit.used.is_estimated and state.next_year - 1 not in counted
    if is_open_question and "advice_by_share" in tables:
        low, high = (
            CatchRateCase(
                catch_rate=row.share_caught,
                returns=row.returns,
                chance_unfished=row.probability_unfished,
                quota=row.quota,
            )
            for row in tables["advice_by_share"].itertuples()
        )
        ends = low, high
    return CatchBasis(
        counted_years=tuple(counted),
        closed_years=years.loc[years["closed"], "year"].tolist(),
        fished_years=fished.tolist(),
        fitted_rate=np.median(angling.recent_share()) if len(fished) else None,
        experts_rate=angling.recent_experts_rate,
        released_share=angling.recently_released,
        above_experts=uncounted.query("q05 > rate_upper")["year"].tolist(),
        below_experts=uncounted.query("q95 < rate_lower")["year"].tolist(),
        low_and_high=ends,
    )


def _survival(state: CurrentState, tables: Tables) -> SeaSurvival:
    chances = tables["advice"]["probability_unfished_recent_survival"].head(YEARS_SHOWN).dropna()
    named: Any = cause(state, tables["status_summary"])
    return SeaSurvival(
        smolt_years=state.last_seen.tolist(),
        last_seen=np.median(state.survival("recent")),
        long_term=np.median(state.survival("long_term")),
        chances_if_it_stays=chances.tolist(),
        cause=None if named == "neither" else named,
    )


def _recent_exploitation(angling: Angling) -> float:
    years = angling.state.recent(angling.state.status_years)
    return np.median(angling.total(angling.killed, years) / angling.total(angling.runs, years))


def basis_of(
    angling: Angling,
    tables: Tables,
    limit: Limit | None,
    fishery: Selectivity,
    disagreements: list[Disagreement],
) -> Basis:
    state, series = angling.state, angling.state.series
    smolts = next(tables["status_summary"].query("quantity == 'smolts'").itertuples(), None)
    usual = series.table["stage"].isin(USUAL_ADULTS)
    return Basis(
        options=_options(tables),
        disagreements=tuple(disagreements),
        catches=_catches(angling, tables, limit) if series.kind is RiverKind.FROM_CATCHES else None,
        survival=_survival(state, tables) if state.separable else None,
        last_smolt_count=smolts and (smolts.last_year, smolts.latest, smolts.usual_count),
        selectivity_from=fishery.source,
        selectivity_years=fishery.years,
        release_mortality=angling.mortality if angling.releases else None,
        assumed_exploitation=None if series.knows_catches else _recent_exploitation(angling),
        counts_spawners=bool(np.isfinite(series.column("spawners")).any()),
        sexes_assumed=series.sexes_assumed,
        eggs_assumed=bool(series.table.loc[usual, "eggs_assumed"].any()),
        quota_if_only_1sw=tables["advice"]["only_1sw_quota"].iloc[0],
    )
