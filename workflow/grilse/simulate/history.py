"""A river's whole history, run forward for one draw and laid out on the rows of a series."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from grilse.biology import SEXES
from grilse.lifecycle.forward import Conditions, River, Stock
from grilse.lifecycle.known import KnownRuns
from grilse.projection.driver import project
from grilse.projection.managers import AsScheduled


@dataclass(frozen=True)
class History:
    fish: np.ndarray  # By sex and row
    exploitation: np.ndarray  # By row
    # By smolt year
    smolt_ages: np.ndarray  # And by smolt age, first
    maturation: dict[str, np.ndarray]
    post_smolt_survival: np.ndarray


def live(river: River, stock: Stock, known: KnownRuns, years: list[Conditions]) -> History:
    """`known` gives the runs that come before those of the first smolt year."""
    outcomes = list(project(river, stock, years, AsScheduled()))
    runs = [
        run
        for stage in river.calendar.adults
        for run in [known.runs[stage, year] for year in river.calendar.earlier_years(stage)]
        + [outcome.runs[stage] for outcome in outcomes]
    ]
    by_sex = expit(np.hstack([outcome.logit_maturation for outcome in outcomes]))
    both = expit(np.hstack([outcome.logit_joint_maturation for outcome in outcomes]))
    return History(
        np.hstack([*(outcome.smolts for outcome in outcomes), *(run.returns for run in runs)]),
        np.hstack([np.zeros(len(years)), *(run.exploitation for run in runs)]),
        np.hstack([outcome.smolt_ages for outcome in outcomes]),
        dict(zip(SEXES, by_sex, strict=True)) | {"both": both},
        np.hstack([outcome.post_smolt_survival for outcome in outcomes]),
    )
