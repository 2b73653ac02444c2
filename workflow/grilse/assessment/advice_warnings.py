"""What a reader of the advice must be told. The report has the words for each kind."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from grilse.assessment.counts import OverruledCount
from grilse.assessment.status import change
from grilse.biology import USUAL_ADULTS
from grilse.fits.posterior import flat
from grilse.projection.current_state import CurrentState
from grilse.reading.problems import spans
from grilse.tables.files import Tables
from grilse.tables.intervals import interval

MOST_SMOLTS_PER_EGG = 0.15
NOT_REPLACING = 0.25  # A chance of it that is worth a warning
_MISFIT = 0.001  # In each tail of a count's replicates


def _misfits(state: CurrentState) -> Iterator[str]:
    fit = state.fitted.draws.fit
    for name in ("log_abundance", "log_spawners") if "posterior_predictive" in fit else ():
        if (observed := fit["observed_data"].get(name)) is not None:
            below = (flat(fit["posterior_predictive"][name]) < observed.to_numpy()).mean(axis=0)
            yield from observed[f"{name}_row"].to_numpy()[np.minimum(below, 1 - below) < _MISFIT]


def _missing_counts(state: CurrentState) -> list[str]:
    """The stages that were not counted in the last year, though they mostly had been of late."""
    last = state.next_year - 1
    before = np.arange(last - state.recent_years, last)
    return [
        stage
        for stage in state.calendar.stages
        if last not in state.counted(stage)
        and (stage in USUAL_ADULTS or np.isin(before, state.counted(stage)).mean() > 0.5)
    ]


def _warnings(state: CurrentState, tables: Tables) -> Iterator[tuple[str, str | None, float]]:
    calendar, draws = state.calendar, state.fitted.draws
    if not draws.fit.attrs["converged"]:
        yield "unconverged", None, np.nan
    if missing := _missing_counts(state):
        yield "missing_count", " and ".join(missing), state.next_year - 1
    summary = tables["status_summary"].set_index("quantity")
    standing = interval(state.survival("recent") / state.survival("long_term"))
    if (
        state.separable
        and "lower" in (summary.loc["survival", "change"], change(standing))
        and standing["median"] < 1
    ):
        yield "low_survival", None, float(standing["median"])
    recent = tables["reference_points"].query("survival == 'recent'")
    if (chance := recent["probability_not_replacing"].iloc[0]) >= NOT_REPLACING:
        yield "not_replacing", None, chance
    if state.series.counts_smolts:
        if len(state.suspect):
            survival = np.median(state.yearly_survival[state.suspect - calendar.first], axis=-1)
            yield "high_survival", spans(state.suspect), survival.max()
        per_egg = np.median(draws["parr"] / draws["eggs"], axis=-1)[state.cohorts]
        if (high := per_egg > MOST_SMOLTS_PER_EGG).any():
            years = calendar.egg_years[state.cohorts][high]
            yield "high_recruitment", spans(years), per_egg.max()
    if misfits := list(dict.fromkeys(_misfits(state))):
        yield "misfit", ", ".join(misfits), len(misfits)


def warning_table(
    state: CurrentState, tables: Tables, overruled: OverruledCount | None
) -> pd.DataFrame:
    warnings = list(_warnings(state, tables))
    if overruled:
        warnings.append(("count_overruled", str(overruled.year), overruled.fitted))
    return pd.DataFrame(warnings, columns=["warning", "years", "value"])
