"""Made-up stocks, and the advice and the overview for them, with no fit."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from grilse.assessment.advised_catch import Rules, advise
from grilse.assessment.angling import Releases
from grilse.assessment.conservation import LIFE_CYCLE, conservation_table
from grilse.assessment.decision import stock_advice
from grilse.assessment.limit import Limit
from grilse.assessment.one_year import YearlyStock
from grilse.assessment.stock_advice import Basis
from grilse.assessment.stock_state import stock_state
from grilse.config.loading import checked_config
from grilse.config.stages import Advice
from grilse.lifecycle.forward import Run
from grilse.report.overview_text import Overview

DRAWS = 400
EGGS = {
    "1SW": 2000.0,
    "2SW": 5000.0,
    "3SW": 8000.0,
    "repeat": 4000.0,
}  # For each fish of either sex


@dataclass(frozen=True, kw_only=True)
class Stock:
    """By default, next year's run is exactly 800 + 200 fish, which would lay 2.6 million eggs."""

    runs: dict = field(default_factory=lambda: {"1SW": 800, "2SW": 200})
    log_sd: float = 0.0
    past: dict = field(default_factory=lambda: dict.fromkeys(range(2015, 2025), 1000))
    year: int = 2025
    limit: float | None = 1_000_000
    limit_range: float = 0.0  # A share of the limit, on each side
    fecundity_sd: float = 0.0
    relative: dict | None = None
    probability: float = 0.75
    highest_rate: float = 0.5
    msy_rate: float | None = None  # If it is given, the limit is an estimate.
    is_dwindling: bool = False
    caught: float | None = None  # The share that anglers catch, if they release fish
    size_classes: bool = False
    eggs_per_kg: float | None = None
    caveats: tuple = ()
    basis: Basis = field(default_factory=Basis)

    def _draws(self, medians, seed):
        errors = np.random.default_rng(seed).lognormal(0, self.log_sd, (len(medians), DRAWS))
        return np.array(list(medians), float)[:, None] * errors

    @property
    def fish(self):
        return dict(zip(self.runs, self._draws(self.runs.values(), 0), strict=True))

    @property
    def rules(self):
        limit = None
        if self.limit:
            ends = self.limit * (1 + self.limit_range * np.array([-1, 0, 1]))
            limit = Limit.agreed(tuple(ends), self.fecundity_sd, 1, DRAWS)
            used = limit.used.model_copy(update={"is_estimated": self.msy_rate is not None})
            limit = replace(limit, used=used)
        angling = self.caught and Releases(dict.fromkeys(self.runs, self.caught), 0.07)
        return Rules(
            relative=self.relative or dict.fromkeys(self.runs, 1.0),
            limit=limit,
            probability=self.probability,
            highest_rate=self.highest_rate,
            msy_rate=self.msy_rate,
            is_dwindling=self.is_dwindling,
            angling=angling or None,
            releases=bool(angling),
        )

    @property
    def advice(self):
        rules, returns = self.rules, self._draws(self.past.values(), 1)
        runs = {s: Run(np.stack([n, n]) / 2, 0, 2 * EGGS[s]) for s, n in self.fish.items()}
        past = YearlyStock(
            np.array(list(self.past)), returns, returns, 2000 * returns, 2600 * returns
        )
        conservation = conservation_table({LIFE_CYCLE: past}, rules.limit, Advice())
        return stock_advice(
            [advise(self.year + ahead, runs, rules) for ahead in range(3)],
            stock_state(past, conservation, None, 5),
            rules,
            caveats_of_fit=self.caveats,
            basis=self.basis,
            stages=tuple(self.runs),
            size_classes=self.size_classes,
            eggs_per_kg=self.eggs_per_kg,
        )


def overview_of(language="en", **advice):
    """Each further keyword is a river's name."""
    rivers = pd.DataFrame({"river": list(advice), "folder": list(advice)})
    rivers = rivers.assign(state="assessed", message="", region="All rivers", simulated=False)
    return Overview(checked_config({"language": language}), {"rivers": rivers}, advice, [], {})
