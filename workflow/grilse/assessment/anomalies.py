"""Returns, survival and maturation in the years that have data, to set beside other rivers'."""

import numpy as np
import pandas as pd
from scipy.special import logit

from grilse.projection.current_state import CurrentState
from grilse.tables.intervals import interval


def _counted(state: CurrentState, stage: str) -> np.ndarray:
    """The years with a count. Unlike a catch, it does not turn on how a stage is fished."""
    series = state.series
    return series.of(stage, "year")[series.is_counted[state.calendar.rows(stage)]]


def _yearly(state: CurrentState) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Each quantity's years, and its draws by year. The last two are by smolt year."""
    draws, first, years = state.fitted.draws, state.calendar.first, state.counted("1SW")
    adults = state.calendar.adults
    returns = [sum(draws.known.runs[s, year].returns.sum(axis=0) for s in adults) for year in years]
    quantities = {"returns": (years, np.array(returns))}
    years = np.intersect1d(state.without_suspect(state.returned), state.counted("smolt"))
    years = np.intersect1d(years, state.counted("1SW") - 1)
    quantities["survival"] = (years, state.yearly_survival[years - first])
    if not state.series.size_classes:
        years = np.intersect1d(_counted(state, "1SW") - 1, _counted(state, "2SW") - 2)
        years = np.intersect1d(years, state.calendar.smolt_years)
        quantities["maturation"] = (years, draws["joint_maturation"][years - first])
    return {name: (years, values) for name, (years, values) in quantities.items() if len(years)}


def anomalies(state: CurrentState) -> pd.DataFrame:
    """An anomaly is the log of the returns, or the logit of a rate, less its mean over the years.

    That is taken in each draw, so its sd is free of any error that all the years share.
    """
    tables = []
    for name, (years, draws) in _yearly(state).items():
        scaled = np.log(draws) if name == "returns" else logit(draws.clip(1e-9, 1 - 1e-9))
        centred = scaled - scaled.mean(axis=0)
        moments = {"anomaly": centred.mean(axis=1), "anomaly_sd": centred.std(axis=1)}
        tables.append(
            pd.DataFrame({"quantity": name, "year": years, **interval(draws.T), **moments})
        )
    return pd.concat(tables)
