"""The threshold fit's mean maturation and its trend, and how small a response counts could show."""

from dataclasses import replace

import numpy as np
import pandas as pd

from grilse.biology import SEXES
from grilse.inheritance.maturation_parts import along_line, split
from grilse.inheritance.turning_point import turning_point
from grilse.prepare.trends import change_along_line
from grilse.projection.fitted_river import FittedRiver
from grilse.tables.intervals import interval

HIGH_H2 = 0.5


def _response_to_selection(fitted: FittedRiver, places: np.ndarray) -> np.ndarray:
    """By sex, the change that selection would have made at a high h², leaving out any gene."""
    yearly = dict(fitted.yearly)
    yearly["breeding_value"] = yearly["breeding_value"] * HIGH_H2 / fitted.river.parameters["h2"]
    if "late_allele" in yearly:
        yearly["late_allele"] = 0 * yearly["late_allele"] + yearly["late_allele"].mean(axis=0)
    return along_line(split(replace(fitted, yearly=yearly), places)["inherited"])


def _named(name: str, draws: np.ndarray) -> dict[str, np.ndarray]:
    summary = interval(draws)
    return {name: summary["median"], f"{name}_q05": summary["q05"], f"{name}_q95": summary["q95"]}


def maturation_periods(fitted: FittedRiver, smolt_years: np.ndarray) -> pd.DataFrame:
    """For both sexes together, the change before and after any bend in the series."""
    shares = fitted.draws["joint_maturation"][smolt_years - fitted.river.calendar.first]
    return pd.DataFrame(turning_point(smolt_years, shares))


def maturation_trends(fitted: FittedRiver, smolt_years: np.ndarray) -> pd.DataFrame:
    """A row for each sex and for both, with the mean share of 1SW fish.

    `change` describes these years by a straight line. `trend` also allows for the runs of high and
    low years that process error can bring, and so gives the verdict.
    """
    draws, places = fitted.draws, smolt_years - fitted.river.calendar.first
    shares = (*draws["maturation"][:, places], draws["joint_maturation"][places])
    female = fitted.yearly["female_share"][places].mean(axis=0)
    of_females, of_males = _response_to_selection(fitted, places)
    responses = of_females, of_males, female * of_females + (1 - female) * of_males
    rng = np.random.default_rng(draws.settings.seed)
    return pd.DataFrame(
        {"sex": sex, **interval(share.mean(axis=0))}
        | _named("change", along_line(share))
        | _named("trend", change_along_line(smolt_years, share.T, rng))
        | {"response_at_high_h2": np.median(response)}
        | {"first_year": smolt_years[0], "last_year": smolt_years[-1]}
        for sex, share, response in zip((*SEXES, "both"), shares, responses, strict=True)
    )
