"""Uncounted rivers whose experts are right about a constant catch rate. Does the fit keep to it?

The rivers are simulated. One kind has very steady catches, one grows tenfold, and one falls
tenfold. Give the number of rivers of each kind.
"""

import sys
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from experiments.catches import against_truth, fit_of
from experiments.monitoring import on_two_cores
from grilse.simulate.angled_river import AngledDesign, angled_river

_CONSTANT = AngledDesign(size_classes=True, share_caught=(0.4, 0.4), experts_error=0)
KINDS = {
    "steady": replace(_CONSTANT, size=4, variation=0.2),
    "growing": replace(_CONSTANT, habitat=(0.7, 7)),
    "falling": replace(_CONSTANT, habitat=(10, 0.45)),
}
_ENDS = 5  # Years


def trial(case: tuple[str, int]) -> dict[str, float]:
    kind, seed = case
    river = angled_river(replace(KINDS[kind], seed=seed))
    years = against_truth(river, fit := fit_of(river, seed))
    true, fitted = np.log(years["median"]) - years["error"], np.log(years["median"])
    return {
        "true change": np.exp(true.tail(_ENDS).mean() - true.head(_ENDS).mean()),
        "fitted change": np.exp(fitted.tail(_ENDS).mean() - fitted.head(_ENDS).mean()),
        # The catch is known, so the rate is too high by as much as the run is too low.
        "first rates over the true": np.exp(-years["error"].head(_ENDS).mean()),
        "last rates over the true": np.exp(-years["error"].tail(_ENDS).mean()),
        "held": years["held"].mean(),
        "converged": fit.attrs["converged"],
    }


if __name__ == "__main__":
    cases = list(product(KINDS, range(1, 1 + (int(sys.argv[1]) if sys.argv[1:] else 6))))
    rivers = pd.DataFrame(on_two_cores(trial, cases), [kind for kind, _ in cases])
    print(rivers.groupby(level=0, sort=False).agg(["min", "median", "max"]).T.round(2))
