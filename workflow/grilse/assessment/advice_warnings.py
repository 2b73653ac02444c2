"""The caveats that come from a river's fit and its data."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from grilse.assessment.adult_counts import run_is_assumed
from grilse.assessment.prior_dependence import PriorChecks
from grilse.assessment.status import change
from grilse.assessment.stock_advice import Caveat, CaveatKind
from grilse.biology import USUAL_ADULTS
from grilse.fits.posterior import flat
from grilse.projection.current_state import CurrentState
from grilse.tables.intervals import interval

MOST_SMOLTS_PER_EGG = 0.15
NOT_REPLACING = 0.25  # A chance of it that is worth a warning
_MOVED = 0.1  # A chance rests on the priors if others move it by this much.
_MISFIT = 0.001  # In each tail of a count's replicates


def _misfits(state: CurrentState) -> Iterator[int]:
    """The years with a count that the model cannot explain."""
    fit = state.fitted.draws.fit
    for name in ("log_abundance", "log_spawners") if "posterior_predictive" in fit else ():
        if (observed := fit["observed_data"].get(name)) is not None:
            below = (flat(fit["posterior_predictive"][name]) < observed.to_numpy()).mean(axis=0)
            runs = observed[f"{name}_row"].to_numpy()[np.minimum(below, 1 - below) < _MISFIT]
            yield from (int(run.split()[-1]) for run in runs)


def _missing_counts(state: CurrentState) -> tuple[str, ...]:
    """The stages that were not counted in the last year, though they mostly had been of late."""
    last = state.next_year - 1
    before = np.arange(last - state.recent_years, last)
    return tuple(
        stage
        for stage in state.calendar.stages
        if last not in state.counted(stage)
        and (stage in USUAL_ADULTS or np.isin(before, state.counted(stage)).mean() > 0.5)
    )


def _of_smolts(state: CurrentState) -> Iterator[Caveat]:
    calendar, draws = state.calendar, state.fitted.draws
    standing = interval(state.survival("recent") / state.survival("long_term"))
    if state.separable and change(standing) == "lower":
        yield Caveat(kind=CaveatKind.LOW_SURVIVAL, value=float(standing["median"]))
    if len(state.suspect):
        survival = np.median(state.yearly_survival[state.suspect - calendar.first], axis=-1)
        years = state.suspect.tolist()
        yield Caveat(kind=CaveatKind.HIGH_SURVIVAL, years=years, value=survival.max())
    per_egg = np.median(draws["parr"] / draws["eggs"], axis=-1)[state.cohorts]
    if (high := per_egg > MOST_SMOLTS_PER_EGG).any():
        years = calendar.egg_years[state.cohorts][high].tolist()
        yield Caveat(kind=CaveatKind.HIGH_RECRUITMENT, years=years, value=per_egg.max())


def not_replacing(reference_points: pd.DataFrame) -> float:
    """The chance that the stock, as it stands, cannot replace itself."""
    return reference_points.query("survival == 'recent'")["probability_not_replacing"].iloc[0]


def caveats_of_fit(checks: PriorChecks, dwindling: float, is_estimated: bool) -> Iterator[Caveat]:
    """`dwindling` is that chance, and `is_estimated` says whether the limit is."""
    state = checks.state
    if not state.fitted.draws.fit.attrs["converged"]:
        yield Caveat(kind=CaveatKind.UNCONVERGED)
    if run_is_assumed(state):
        yield Caveat(kind=CaveatKind.RUN_ASSUMED)
    if is_estimated and checks.msy_rests_on == "priors":
        yield Caveat(kind=CaveatKind.LIMIT_FROM_PRIORS)
    if missing := _missing_counts(state):
        last = state.next_year - 1
        yield Caveat(kind=CaveatKind.MISSING_COUNT, years=(last,), stages=missing, value=last)
    if dwindling >= NOT_REPLACING:
        least, most = checks.range_of_not_replacing
        others = (least, most) if most - least >= _MOVED else ()
        yield Caveat(kind=CaveatKind.NOT_REPLACING, value=dwindling, compared_with=others)
    if state.series.counts_smolts:
        yield from _of_smolts(state)
    if misfits := tuple(sorted(set(_misfits(state)))):
        yield Caveat(kind=CaveatKind.MISFIT, years=misfits, value=len(misfits))
