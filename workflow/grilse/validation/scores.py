"""Scoring forecasts of runs, on the log scale."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from grilse.arrays import Numbers
from grilse.config.fits import ASSESSMENT
from grilse.tables.files import Tables

_RUN = ["last_year", "year", "stage"]


def log_fish(fish: Numbers | pd.Series) -> Any:
    """Anything below half a fish counts as half of one. The result has the argument's type."""
    return np.log(np.maximum(fish, 0.5))


def crps(draws: np.ndarray, observed: float) -> float:
    """The continuous ranked probability score: E|X − y| − E|X − X′| / 2."""
    logs, n = np.sort(log_fish(draws)), len(draws)
    between = logs @ (2 * np.arange(n) + 1 - n) / n**2
    return float(np.abs(logs - log_fish(observed)).mean() - between)


def score_table(forecasts: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Each method's scores, beside the assessment's on the very same runs."""
    observed, lower, upper = (log_fish(forecasts[name]) for name in ("observed", "q05", "q95"))
    scored = forecasts.assign(
        years_ahead=forecasts["year"] - forecasts["last_year"],
        bias=log_fish(forecasts["median"]) - observed,
        rmse=lambda rows: rows["bias"] ** 2,
        coverage=observed.between(lower, upper),
        observation_error=forecasts["observation_error"] ** 2,
    )
    run = [*_RUN, *forecasts.columns.intersection(["river", "observation"])]
    of_assessment = scored[scored["method"] == ASSESSMENT].set_index(run)[["rmse", "crps"]]
    groups = scored.join(of_assessment.add_prefix("assessment_"), on=run).groupby([*by, "method"])
    scores = ["rmse", "bias", "crps", "coverage", "assessment_rmse", "assessment_crps"]
    table = groups[[*scores, "observation_error"]].mean()
    table[["rmse", "assessment_rmse", "observation_error"]] **= 0.5
    table.insert(0, "forecasts", groups.size())
    return table.reset_index()


def hindcast_tables(by_year: Iterable[pd.DataFrame]) -> Tables:
    if not (filled := [table for table in by_year if len(table)]):
        return {}
    forecasts = pd.concat(filled).sort_values(_RUN, kind="stable", ignore_index=True)
    is_assessment = forecasts["method"] == ASSESSMENT
    scores = score_table(forecasts, ["observation", "stage", "years_ahead"])
    return {
        "hindcast": forecasts[is_assessment].drop(columns="method"),
        "hindcast_baselines": forecasts[~is_assessment].drop(columns="converged"),
        "hindcast_scores": scores[[*scores.columns.drop("observation"), "observation"]],
    }
