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
from grilse.assessment.advice_tables import assess
from grilse.assessment.stock_advice import Case, Constraint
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


def trials(number: int) -> list[dict]:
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
    run = census.query("year == @YEARS and stage != 'smolt'")
    fish = run.melt("stage", ["females", "males"], "sex", "n")
    fish = fish.loc[fish.index.repeat(fish["n"])].sample(
        frac=1, random_state=rng, ignore_index=True
    )
    eggs = fish["stage"].map(river.eggs) * (fish["sex"] == "females")
    by_stage = fish.groupby("stage")["stage"]  # Each stage's fish are caught in this random order.

    def outcome(highest_rate: float) -> dict:
        given = {"conservation_limit": limit, "advice": {"highest_rate": highest_rate}}
        advice = assess(fit, Config.model_validate(given | {"seed": number})).advice.next
        by_rate = (fish["stage"].map(advice.rates) * by_stage.transform("size")).round()
        by_quota = fish["stage"].map(advice.quotas)
        return {
            "highest_rate": highest_rate,
            "survival": survival,
            "converged": bool(fit.attrs["converged"]),
            "catch_advised": advice.case is Case.CATCH,
            "limit_decides": advice.decided_by is Constraint.LIMIT,
            "met_by_rate": eggs[by_stage.cumcount() >= by_rate].sum() >= limit,
            "met_by_quota": eggs[by_stage.cumcount() >= by_quota].sum() >= limit,
            "run_in_interval": advice.returns.q05 <= len(eggs) <= advice.returns.q95,
        }

    return [outcome(highest_rate) for highest_rate in (config.advice.highest_rate, 0.99)]


if __name__ == "__main__":
    by_river = on_two_cores(trials, range(int(sys.argv[1]) if sys.argv[1:] else 100))
    rivers = pd.DataFrame([outcome for of_river in by_river for outcome in of_river])
    counts = ["converged", "catch_advised", "run_in_interval"]
    print(rivers.groupby(["highest_rate", "survival"])[counts].sum())
    fished = rivers[rivers["catch_advised"]].assign(fallen=rivers["survival"] == "sudden_fall")
    for (highest_rate, fallen), group in fished.groupby(["highest_rate", "fallen"]):
        print(f"Ceiling {highest_rate}, {'fallen' if fallen else 'others'}: {len(group)} fished")
        print(f"  The limit decided in {group['limit_decides'].sum()}")
        for way in ("met_by_rate", "met_by_quota"):
            test = stats.binomtest(int(group[way].sum()), len(group))
            low, high = test.proportion_ci(0.95, "wilson")
            print(f"  {way}: {group[way].mean():.0%} ({low:.0%} to {high:.0%})")
