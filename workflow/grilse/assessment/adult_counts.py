"""How much a river's counts of adults tell of its runs, and whether the fit follows them."""

import numpy as np

from grilse.assessment.conservation import LIFE_CYCLE, ONE_YEAR
from grilse.assessment.one_year import YearlyStock
from grilse.assessment.stock_advice import Caveat, CaveatKind
from grilse.inputs.river_kind import RiverKind
from grilse.prepare.catch_record import CatchRecord
from grilse.projection.current_state import CurrentState

MOST_KEPT = 0.5  # Of the catch rate's prior variance, if the counts are to have shown that rate
_APART = 0.2  # A smaller share of a count is not worth a warning, however exact the count.


def _counted_years(state: CurrentState) -> np.ndarray:
    """Those in which every stage was counted."""
    adults = state.series.table.assign(is_counted=state.series.is_counted)[state.series.is_adult]
    is_whole = adults.groupby("year")["is_counted"].sum() == len(state.calendar.adults)
    return is_whole.index[is_whole].to_numpy()


def catch_rate_variance_kept(state: CurrentState) -> float:
    """The share of its variance before any count that the usual catch rate still has, of late."""
    draws, series = state.fitted.draws, state.series
    if "share_caught_error" not in draws:
        return np.nan
    if not (series.is_counted & series.catch_is_evidence).any():
        return 1.0
    priors, gaps = draws.settings.priors, draws["share_caught_gap"]
    error = draws["share_caught_error"] + draws["share_caught_drift"][-1] + gaps.mean(axis=0)
    before = CatchRecord.of(series, priors.share_caught).error_sd ** 2
    return float(error.var() / (before + priors.share_caught_gap.sd**2 / len(gaps)))


def run_is_assumed(state: CurrentState) -> bool:
    """Whether the recent runs rest on the experts' rates more than on counts."""
    if state.series.kind is RiverKind.COUNTED:
        return False
    counted = state.series.column("year")[state.series.is_counted & state.series.is_adult]
    is_mostly_counted = np.isin(state.recent(state.observed_years), counted).mean() > 0.5
    return not is_mostly_counted and catch_rate_variance_kept(state) > MOST_KEPT


def counted_run(state: CurrentState, year: int) -> float | None:
    """The run that a year's counts give, if every stage was counted."""
    series = state.series
    runs = series.counted_runs(state.fitted.draws.settings.rates.release_mortality)
    count = runs[series.is_adult & (series.column("year") == year)].sum()
    return float(count) if np.isfinite(count) else None


def overruled_count(state: CurrentState, stocks: dict[str, YearlyStock]) -> Caveat | None:
    """The latest count, if the fitted run lies well outside that count's own 90% interval."""
    fitted, alone = stocks[LIFE_CYCLE], stocks[ONE_YEAR]
    years = np.intersect1d(_counted_years(state), np.intersect1d(fitted.years, alone.years))
    if not len(years) or (count := counted_run(state, year := int(years[-1]))) is None:
        return None
    run = float(np.median(fitted.returns[fitted.years == year]))
    low, high = np.quantile(alone.returns[alone.years == year], [0.05, 0.95])
    if low <= run <= high or abs(run - count) < max(_APART * count, 3):
        return None
    return Caveat(kind=CaveatKind.COUNT_OVERRULED, years=(year,), value=run, compared_with=(count,))
