"""Does the advised catch meet the limit as often as promised? Give the number of rivers.

Each simulated river is assessed, and then fished as advised in the year that the fit did not see.
Its fishery takes 2SW fish twice as hard as 1SW fish. In half of them, survival is lastingly low.
"""

import sys

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import expit

from experiments.monitoring import on_two_cores, short_fit
from grilse.assessment.advice_tables import assessment_tables
from grilse.config.fits import ASSESSMENT
from grilse.config.top_level import Config
from grilse.simulate.individuals import Population, Weather, lives, wander
from grilse.simulate.monitoring import monitored

YEARS = 26
SURVIVALS = ("independent", "autocorrelated", "random_walk")
RELATIVE_RATES = {"1SW": 1, "2SW": 2}


def weather(river: Population, survival: str, rng: np.random.Generator) -> Weather:
    years, falls = river.founding_years + YEARS + 1, survival == "sudden_fall"
    at_sea = expit(-2.1 + wander("independent" if falls else survival, years, 0.45, rng))
    if falls:  # It halves, for the last two to eight smolt years that the fit sees return.
        at_sea[-rng.integers(2, 9) - 2 :] /= 2
    return Weather(
        np.exp(wander("independent", years, 0.4, rng)),
        at_sea,
        wander("autocorrelated", years, 0.2, rng) + rng.normal(0, 0.1, (2, years)),
        {stage: rng.uniform(0.5, 1.5, years) * 0.07 * s for stage, s in RELATIVE_RATES.items()},
    )


def trial(number: int) -> dict:
    rng, river, config = (
        np.random.default_rng([12, number]),
        Population(),
        Config.model_validate({}),
    )
    survival = "sudden_fall" if number % 2 else SURVIVALS[number // 2 % len(SURVIVALS)]
    census = lives(river, weather(river, survival, rng), rng)
    fit = short_fit(
        monitored(census.query("year < @YEARS"), river, rng), ASSESSMENT, config, number
    )
    # A fallen stock gets a lower limit, or it would seldom be advised any catch.
    limit = rng.uniform(200_000, 600_000) / (2 if survival == "sudden_fall" else 1)
    advice = assessment_tables(fit, config.advice, limit, number)["advice"].iloc[0]

    run = census.query("year == @YEARS and stage != 'smolt'")
    fish = run.melt("stage", ["females", "males"], "sex", "n")
    fish = fish.loc[fish.index.repeat(fish["n"])]
    eggs = (fish["stage"].map(river.eggs) * (fish["sex"] == "females")).to_numpy()
    # Each fish is caught after a random wait, which is shorter for those that are taken harder.
    order = np.argsort(rng.exponential(1 / fish["stage"].map(RELATIVE_RATES)))
    grilse = order[(fish["stage"] == "1SW").to_numpy()[order]]

    def met(caught: np.ndarray) -> bool:
        return eggs.sum() - eggs[caught].sum() >= limit

    return {
        "survival": survival,
        "converged": bool(fit.attrs["converged"]),
        "catch_advised": advice["exploitation"] > 0,
        "met_by_rate": met(order[: round(advice["exploitation"] * len(eggs))]),
        "met_by_quota": met(order[: int(advice["quota"])]),
        "met_by_1sw_quota": met(grilse[: int(advice["only_1sw_quota"])]),
        "run_in_interval": advice["returns_q05"] <= len(eggs) <= advice["returns_q95"],
    }


if __name__ == "__main__":
    rivers = pd.DataFrame(on_two_cores(trial, range(int(sys.argv[1]) if sys.argv[1:] else 100)))
    fished = rivers[rivers["catch_advised"]]
    print(rivers.groupby("survival")[["converged", "catch_advised", "run_in_interval"]].sum())
    for fallen, group in fished.groupby(fished["survival"] == "sudden_fall"):
        for way in ("met_by_rate", "met_by_quota", "met_by_1sw_quota"):
            test = stats.binomtest(int(group[way].sum()), len(group))
            low, high = test.proportion_ci(0.95, "wilson")
            share = f"{group[way].mean():.0%} ({low:.0%} to {high:.0%}) of {len(group)}"
            print(f"{'fallen' if fallen else 'others'}, {way}: {share}")
