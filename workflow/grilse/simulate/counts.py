"""What a simulated river's traps, anglers and laboratory would count."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from grilse.tables.files import Tables

_FIRST_EFFICIENCY = {"smolt": 0.25, "1SW": 0.68, "2SW": 0.52, "3SW": 0.52, "repeat": 0.6}
_SECOND_EFFICIENCY = {"smolt": 0.13, "1SW": 0.18, "2SW": 0.3, "3SW": 0.3, "repeat": 0.25}
_SEXED = {"smolt": 50, "1SW": 30, "2SW": 30, "3SW": 30, "repeat": 30}
_AGED = 300


def _trap(rows: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    wetness = rng.normal(size=len(rows))
    first, second = (
        expit(logit(rows["stage"].map(usual)) - 0.2 * wetness + rng.normal(0, 0.3, len(rows)))
        for usual in (_FIRST_EFFICIENCY, _SECOND_EFFICIENCY)
    )
    caught = rng.binomial(rows["run"], first)
    marked = rng.binomial(caught, 0.98)
    return rows[["year", "stage"]].assign(
        caught=caught,
        marked=marked,
        recaptured=rng.binomial(marked, second),
        unmarked=rng.binomial(rows["run"] - marked, second),
        flow=np.round(5 * np.exp(0.4 * wetness), 2),
    )


def _sexing(rows: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    sexed = np.minimum(rows["stage"].map(_SEXED), np.ceil(0.4 * rows["run"])).astype(int)
    females = rng.hypergeometric(rows["females"], rows["males"], sexed)
    sample = rows[["year", "stage"]].assign(females=females, males=sexed - females)
    smolts = sample[rows["stage"] == "smolt"]
    shares = rows.filter(regex=r"^age\d$").dropna()
    females, males = (
        rng.multinomial(smolts[sex], shares.to_numpy()).T for sex in ("females", "males")
    )
    by_age = [
        smolts.assign(females=females[place], males=males[place], river_age=int(column[-1]))
        for place, column in enumerate(shares)
    ]
    return pd.concat([*by_age, sample[rows["stage"] != "smolt"]])


def count_tables(rows: pd.DataFrame, rng: np.random.Generator) -> Tables:
    smolts, adults = rows[rows["stage"] == "smolt"], rows[rows["stage"] != "smolt"]
    aged = np.minimum(smolts["run"], _AGED)
    # Ages come from an age-length key, which is as precise as the model assumes.
    ages = smolts.filter(regex=r"^age\d$")
    ages[:] = rng.standard_gamma(1000 * ages.to_numpy().copy(order="C"))
    ages = ages.mul(aged / ages.sum(axis="columns"), axis="index").round(1)
    ages = ages[["age1"]] if list(ages) == ["age1", "age2"] else ages
    catch = adults["run"] * adults["exploitation"] * rng.lognormal(0, 0.05, len(adults))
    return {
        "trap": _trap(rows, rng),
        "sexing": _sexing(rows, rng),
        "smolt_age": smolts[["year"]].assign(aged=aged).join(ages),
        "catches": adults[["year", "stage"]].assign(catch=catch.round()),
    }
