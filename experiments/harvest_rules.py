"""Does the closed loop's shortcut predict what real yearly assessments would bring?

Each simulated river of individual fish is assessed anew every year, and fished as advised. The
shortcut sees only the first of those fits. Give the number of rivers, and of years.
"""

import sys
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

from experiments.monitoring import on_two_cores, short_fit
from grilse.assessment.advice_tables import current_state_of
from grilse.assessment.advised_catch import advise
from grilse.assessment.angling import Angling
from grilse.assessment.limit import limit_of
from grilse.config.fits import ASSESSMENT
from grilse.config.harvest_rule import ADVISED, DEFAULT_RULES
from grilse.config.top_level import Config
from grilse.harvest.harvest_result import Survival
from grilse.harvest.management_errors import errors_of
from grilse.harvest.measures import LAST_YEARS, central, measures_of
from grilse.harvest.policies import Policies
from grilse.harvest.trial import Trial
from grilse.projection.current_state import CurrentState
from grilse.projection.managers import NO_FISHING
from grilse.simulate.individuals import Population, Weather, lives, wander
from grilse.simulate.monitoring import monitored

MONITORED = 24  # Years before the first advice
MEASURES = ["catch", "years_limit_met", "years_closed", "older_fish"]
RIVER = Population()


def _weather(years: int, rng: np.random.Generator) -> Weather:
    years += RIVER.founding_years + MONITORED
    return Weather(
        np.exp(wander("independent", years, 0.4, rng)),
        expit(-2.1 + wander("autocorrelated", years, 0.45, rng)),
        wander("autocorrelated", years, 0.2, rng) + rng.normal(0, 0.1, (2, years)),
        {
            stage: rng.uniform(0.5, 1.5, years) * rate
            for stage, rate in {"1SW": 0.07, "2SW": 0.14}.items()
        },
    )


def _policies(state: CurrentState, config: Config, years: int) -> Policies:
    limit = limit_of(state, config.limit_range, None, config.seed)
    errors = errors_of(state, years, np.random.default_rng(config.seed))
    return Policies(Angling(state), limit, config.advice, errors)


def _predicted(policies: Policies, seed: int, years: int) -> list[dict]:
    policy, state = policies.of(ADVISED, DEFAULT_RULES[ADVISED]), policies.angling.state
    rows = []
    for survival in (Survival.CURRENT, Survival.LONG_TERM):
        trial = Trial(state, policies.errors, seed, survival, years=years)
        measures = measures_of(trial.of(policy), policies.limit)
        for name in MEASURES:
            low, high = np.quantile(measures[name], [0.05, 0.95])
            row = {"predicted": central(name, measures[name]), "mean": measures[name].mean()}
            row |= {"q05": low, "q95": high}
            rows.append({"survival": survival.value, "measure": name} | row)
    return rows


def managed(number: int, years: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The predictions beside what happened, and each year's forecast."""
    rng = np.random.default_rng([14, number])
    weather, limit = _weather(years, rng), rng.uniform(500_000, 900_000)
    config = Config.model_validate({"conservation_limit": limit, "seed": number})
    # With one seed, the river's past and its counts are the same whatever is done next.
    live = lambda: lives(RIVER, weather, np.random.default_rng([15, number]))  # noqa: E731
    census, seen, record, predictions = live(), dict[str, pd.DataFrame](), [], list[dict]()
    for year in range(MONITORED, MONITORED + years):
        news = census.query("year < @year" if not seen else "year == @year - 1")
        tables = monitored(news, RIVER, rng)
        seen = {n: pd.concat([seen.get(n), t], ignore_index=True) for n, t in tables.items()}
        fit = short_fit(seen, ASSESSMENT, config, year)
        state = current_state_of(fit, config.advice)
        policies = _policies(state, config, years)
        predictions = predictions or _predicted(policies, number, years)
        forecast = next(state.project(state.future(1, rng, levels_shift=True), NO_FISHING))
        advice = advise(year, forecast.home, policies.advice)
        for stage, rate in advice.rates.items():
            weather.exploitation[stage][RIVER.founding_years + year] = rate
        census = live()
        run = census.query("year == @year and stage != 'smolt'").set_index("stage")
        fish, eggs = run["females"] + run["males"], run["females"] * pd.Series(RIVER.eggs)
        record.append(
            {
                "catch": run["catch"].sum(),
                # The census does not have the sexes of the fish killed, who were taken at random.
                "years_limit_met": (eggs * (1 - run["catch"] / fish)).sum() >= limit,
                "years_closed": not any(advice.rates.values()),
                "older_fish": fish["2SW"],
                "error": np.log(np.median(forecast.eggs) / eggs.sum()),
                "supposed_sd": policies.errors.forecast_sd,
                "converged": bool(fit.attrs["converged"]),
            }
        )
    yearly = pd.DataFrame(record).assign(river=number)
    happened = yearly[MEASURES].mean().to_dict()
    happened["older_fish"] = yearly["older_fish"].tail(LAST_YEARS).mean()
    table = pd.DataFrame(predictions).assign(river=number)
    return table.assign(happened=table["measure"].map(happened)), yearly


def summary(table: pd.DataFrame) -> pd.DataFrame:
    table = table.assign(
        held=table["happened"].between(table["q05"], table["q95"]),
        gap=table["happened"] - table["predicted"],
    )
    return table.groupby(["survival", "measure"]).agg(
        predicted=("predicted", "mean"),
        mean_of_draws=("mean", "mean"),
        happened=("happened", "mean"),
        standard_error_of_gap=("gap", "sem"),
        rivers_in_interval=("held", "sum"),
    )


if __name__ == "__main__":
    rivers, length = map(int, sys.argv[1:] or (10, 10))
    results = on_two_cores(partial(managed, years=length), range(rivers))
    compared, forecasts = (pd.concat(tables) for tables in zip(*results, strict=True))
    print(summary(compared).round(2).to_string())
    errors, before = forecasts["error"], forecasts.groupby("river")["error"].shift()
    lagged = np.corrcoef(errors[before.notna().to_numpy()], before.dropna())[0, 1]
    print(f"Forecast errors have a bias of {errors.mean():.2f} and an sd of {errors.std():.2f}.")
    print(f"Their correlation between years is {lagged:.2f}.")
    print(f"The shortcut supposed an sd of {forecasts['supposed_sd'].mean():.2f}.")
    print(f"{forecasts['converged'].sum()} of {len(forecasts)} fits converged.")
