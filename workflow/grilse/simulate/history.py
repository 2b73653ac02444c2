"""A river's whole history, run forward and laid out on the rows of a series."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from grilse.biology import SEA_AGES, SEXES
from grilse.fits.replicates import Truth
from grilse.lifecycle import transitions
from grilse.lifecycle.forward import Conditions, River, Stock, advance


@dataclass(frozen=True)
class History:
    truth: Truth
    # By draw and smolt year
    maturation: dict[str, np.ndarray]
    post_smolt_survival: np.ndarray


def _by_year(values: Iterable[np.ndarray | float]) -> np.ndarray:
    return np.column_stack(np.broadcast_arrays(*map(np.atleast_1d, values)))


def live(river: River, stock: Stock, years: list[Conditions]) -> History:
    runs, outcomes = {age: list(stock.runs[age]) for age in SEA_AGES}, []
    for conditions in years:
        stock, outcome = advance(river, stock, conditions)
        outcomes.append(outcome)
        for age in SEA_AGES:
            runs[age].append(outcome.runs[age])
    adults = [run for age in SEA_AGES for run in runs[age]]
    fish = [
        transitions.by_sex(o.smolts, c.female_share) for o, c in zip(outcomes, years, strict=True)
    ]
    fish += [run.returns for run in adults]
    females, males = (np.exp(_by_year(stage[sex] for stage in fish)) for sex in SEXES)
    exploitation = _by_year([0.0] * len(years) + [expit(run.exploitation) for run in adults])
    maturation = {sex: expit(_by_year(o.maturation[sex] for o in outcomes)) for sex in SEXES}
    return History(
        Truth(females, males, exploitation, expit(_by_year(o.age1_share for o in outcomes))),
        maturation | {"both": expit(_by_year(o.joint_maturation(river) for o in outcomes))},
        expit(_by_year(c.post_smolt_survival for c in years)),
    )
