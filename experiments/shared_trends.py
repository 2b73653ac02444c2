"""Is a shared trend found where there is one, and only there? Give the number of regions of a kind.

A region has 3 to 12 rivers of 30 years, with gaps and unequal errors. Its series are random walks,
steady changes, steps or AR(1) series, of which the model has only the last.
"""

import sys
from itertools import product

import numpy as np
import pandas as pd

from experiments.monitoring import on_two_cores
from grilse.config.fits import Sampler
from grilse.region.shared_trends import SHARED, trend_of
from grilse.simulate.individuals import wander

YEARS = 30
KINDS = ("random_walk", "steady_change", "step", "autocorrelated")
# Short chains. So that none is excused as unconverged, a claim goes by the chance alone.
SAMPLER = Sampler(chains=2, tune=100, draws=300, attempts=1)


def region(kind: str, loadings: np.ndarray, seed: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Each river's yearly estimates, and the trend. A river may as well rise as fall."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    trend, rivers = wander(kind, YEARS, 0.4, rng), []
    for number, loading in enumerate(loadings):
        remainder = rng.choice([-1, 1]) * wander(kind, YEARS, rng.uniform(0.2, 0.4), rng)
        errors = rng.uniform(0.05, 0.25, YEARS)
        rows = pd.DataFrame(
            {"river": f"R{number:02}", "year": np.arange(YEARS), "anomaly_sd": errors}
        )
        rows["anomaly"] = rng.normal(loading * trend + remainder, errors)
        rivers.append(rows[(rows["year"] >= rng.integers(8)) & (rng.random(YEARS) > 0.1)])
    return pd.concat(rivers), trend


def independent(case: tuple[str, int]) -> dict:
    kind, seed = case
    rows, _ = region(kind, np.zeros(3 + seed % 10), seed)
    chance = trend_of(rows, SAMPLER, seed)["trend_verdicts"]["probability"].item()
    return {"kind": kind, "claimed": chance > SHARED}


def shared(case: tuple[str, int], sampler: Sampler = SAMPLER) -> dict:
    """Of eight rivers, two do not follow the trend."""
    kind, seed = case
    loadings = np.array([0.5, 0.7, 0.9, 1.1, 1.3, 1.5, 0, 0])
    rows, trend = region(kind, loadings, seed)
    tables = trend_of(rows, sampler, seed)
    years, rivers = tables["shared_trends"], tables["synchrony"]
    true = trend[years["year"]] - trend[years["year"]].mean()
    follows = rivers["probability_follows"] > 0.9
    return {
        "kind": kind,
        "claimed": tables["trend_verdicts"]["probability"].item() > SHARED,
        "correlation": np.corrcoef(years["median"], true)[0, 1],
        "trend_held": ((years["q05"] <= true) & (true <= years["q95"])).mean(),
        "loading_error": np.sqrt(((rivers["loading_median"] - loadings) ** 2).mean()),
        "loadings_held": (
            (rivers["loading_q05"] <= loadings) & (loadings <= rivers["loading_q95"])
        )[:6].mean(),
        "followers_named": follows[:6].mean(),
        "others_named": follows[6:].mean(),
    }


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 40
    for title, job, regions in (
        ("Independent", independent, count),
        ("Shared", shared, count // 4),
    ):
        claims = pd.DataFrame(on_two_cores(job, product(KINDS, range(regions))))
        print(f"{title}: {regions} regions of each kind")
        print(claims.groupby("kind", sort=False).mean().round(3).to_string())
