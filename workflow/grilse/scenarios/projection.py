"""Each posterior draw's river, run on from its own final state."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from grilse.arrays import Array
from grilse.biology import SEA_AGES
from grilse.lifecycle.forward import Outcome, Stock, advance
from grilse.lifecycle.transitions import both_sexes, egg_deposition
from grilse.scenarios.fitted_river import FittedRiver
from grilse.scenarios.selection import MOST_EXPLOITATION


@dataclass(frozen=True)
class Year:
    """One projected smolt year. Each array is by scenario and draw."""

    number: int  # 1 is the year after the fit
    logit_maturation: np.ndarray
    returns: dict[str, np.ndarray]
    catch: np.ndarray
    eggs: np.ndarray  # Laid in the year when this cohort's 1SW fish return
    collapsed: np.ndarray  # Whether any year so far had less than one 1SW female's eggs


def _year(
    number: int, outcome: Outcome, stock: Stock, fewest_eggs: Array, fitted: FittedRiver
) -> Year:
    spawning = {"1SW": stock.runs["1SW"][-1], "2SW": stock.runs["2SW"][-2]}
    shape = np.shape(spawning["1SW"].catch())

    def fish(logarithm: np.ndarray) -> np.ndarray:
        return np.broadcast_to(np.exp(logarithm), shape)

    return Year(
        number,
        np.broadcast_to(outcome.joint_maturation(fitted.river), shape),
        {age: fish(both_sexes(run.returns)) for age, run in outcome.runs.items()},
        np.add(*(fish(run.catch()) for run in outcome.runs.values())),
        fish(egg_deposition(spawning)),
        np.broadcast_to(fewest_eggs < fitted.recent_fecundity["1SW"], shape),
    )


def project(fitted: FittedRiver, rates: np.ndarray, wanted: list[int], seed: int) -> Iterator[Year]:
    """The `wanted` years under each row of `rates`, a pair of 1SW and 2SW exploitation rates.

    Chance is drawn once for each draw and year, so every scenario meets the same.

    The two parent years are weighted by the river's usual mix of smolt ages. Each year's own mix
    would favour the parents of strong years, whose commoner sea age is over-represented, and on
    the logit scale that makes the commoner age spread even where nothing selects for it.
    """
    rng, stock, kept = np.random.default_rng(seed), fitted.stock(fitted.years), set(wanted)
    rates = logit(np.clip(rates, 1e-15, MOST_EXPLOITATION))
    exploitation = {age: rates[:, [place]] for place, age in enumerate(SEA_AGES)}
    fewest_eggs = np.inf
    usual_mix = logit(fitted.river.usual_age1_share)
    for number in range(1, max(wanted) + 1):
        conditions = replace(fitted.chance(exploitation, rng), parent_mix=usual_mix)
        stock, outcome = advance(fitted.river, stock, conditions)
        fewest_eggs = np.minimum(fewest_eggs, outcome.eggs)
        if number in kept:
            yield _year(number, outcome, stock, fewest_eggs, fitted)


def without_evolution(fitted: FittedRiver) -> FittedRiver:
    parameters = {**fitted.river.parameters, "h2": 0.0}
    return replace(fitted, river=replace(fitted.river, parameters=parameters))
