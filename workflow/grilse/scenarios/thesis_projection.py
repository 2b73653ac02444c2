"""Each posterior draw's river, run on from its own final state."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from grilse.lifecycle.forward import advance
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


def project(fitted: FittedRiver, rates: np.ndarray, wanted: list[int], seed: int) -> Iterator[Year]:
    """The `wanted` years under each row of `rates`: the exploitation of 1SW and of all older fish.

    Chance is drawn once for each draw and year, so every scenario meets the same.

    The parent years are weighted by the river's usual mix of smolt ages. Each year's own mix
    would favour the parents of strong years, whose commoner sea age is over-represented, and on
    the logit scale that makes the commoner age spread even where nothing selects for it.
    """
    rng, river, kept = np.random.default_rng(seed), fitted.river, set(wanted)
    fishing = [
        {stage: older if stage != "1SW" else young for stage in river.calendar.adults}
        for young, older in np.minimum(rates, MOST_EXPLOITATION)
    ]
    stocks, now = [fitted.stock(fitted.years)] * len(rates), fitted.past(fitted.years - 1)
    fewest_eggs = np.inf
    for number in range(1, max(wanted) + 1):
        now = replace(fitted.chance(now, {}, rng), parent_mix=river.usual_ages[:, None])
        steps = [
            advance(river, stock, replace(now, exploitation=exploitation))
            for stock, exploitation in zip(stocks, fishing, strict=True)
        ]
        stocks, outcomes = [stock for stock, _ in steps], [outcome for _, outcome in steps]
        eggs = np.array([outcome.eggs for outcome in outcomes])
        fewest_eggs = np.minimum(fewest_eggs, eggs)
        if number in kept:
            yield Year(
                number,
                np.array([outcome.logit_joint_maturation for outcome in outcomes]),
                {
                    stage: np.array(
                        [outcome.runs[stage].returns.sum(axis=0) for outcome in outcomes]
                    )
                    for stage in river.calendar.adults
                },
                np.array([sum(run.catch for run in outcome.runs.values()) for outcome in outcomes]),
                eggs,
                fewest_eggs < fitted.recent_fecundity["1SW"],
            )
