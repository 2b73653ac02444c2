"""Does the advised catch meet the limit as often as promised? Give the number of rivers.

Each simulated river is assessed, and then fished as advised in the year that the fit did not see.
"""

import sys

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import expit

from experiments.monitoring import monitored, on_two_cores, short_fit
from grilse.assessment.tables import assessment_tables
from grilse.config.fits import ASSESSMENT
from grilse.config.model import Config
from grilse.simulate.individuals import Population, Weather, lives, wander

YEARS = 26
# The last two are not what the model assumes.
SURVIVALS = ("independent", "autocorrelated", "random_walk", "sudden_fall")


def weather(river: Population, survival: str, rng: np.random.Generator) -> Weather:
    years, falls = river.founding_years + YEARS + 1, survival == "sudden_fall"
    at_sea = expit(-2.1 + wander("independent" if falls else survival, years, 0.45, rng))
    if falls:  # It halves, for the last two to eight smolt years that the fit sees return.
        at_sea[-rng.integers(2, 9) - 2 :] /= 2
    return Weather(
        np.exp(wander("independent", years, 0.4, rng)),
        at_sea,
        wander("autocorrelated", years, 0.2, rng) + rng.normal(0, 0.1, (2, years)),
        {
            stage: rng.uniform(0.5, 1.5, years) * h
            for stage, h in {"1SW": 0.07, "2SW": 0.14}.items()
        },
    )


def trial(number: int) -> dict:
    rng, river, config = (
        np.random.default_rng([12, number]),
        Population(),
        Config.model_validate({}),
    )
    survival = SURVIVALS[number % len(SURVIVALS)]
    census = lives(river, weather(river, survival, rng), rng)
    fit = short_fit(
        monitored(census.query("year < @YEARS"), river, rng), ASSESSMENT, config, number
    )
    limit = rng.uniform(200_000, 600_000)
    advice = assessment_tables(fit, config.advice, limit, number)["advice"].iloc[0]

    run = census.query("year == @YEARS and stage != 'smolt'")
    laying = np.repeat(run["stage"].map(river.eggs), run["females"])
    eggs = rng.permutation(np.append(laying, np.zeros(run["males"].sum())))  # Of each fish
    return {
        "survival": survival,
        "converged": bool(fit.attrs["converged"]),
        "catch_advised": advice["exploitation"] > 0,
        "met_by_rate": eggs[rng.random(len(eggs)) >= advice["exploitation"]].sum() >= limit,
        "met_by_quota": eggs[int(advice["quota"]) :].sum() >= limit,
        "run_in_interval": advice["returns_q05"] <= len(eggs) <= advice["returns_q95"],
    }


if __name__ == "__main__":
    rivers = pd.DataFrame(on_two_cores(trial, range(int(sys.argv[1]) if sys.argv[1:] else 80)))
    fished = rivers[rivers["catch_advised"]]
    print(rivers.groupby("survival")[["converged", "catch_advised", "run_in_interval"]].sum())
    print(fished.groupby("survival")[["met_by_rate", "met_by_quota"]].sum())
    for way in ("met_by_rate", "met_by_quota"):
        low, high = stats.binomtest(int(fished[way].sum()), len(fished)).proportion_ci(
            0.95, "wilson"
        )
        print(f"{way}: {fished[way].mean():.0%} ({low:.0%} to {high:.0%}) of {len(fished)}")
