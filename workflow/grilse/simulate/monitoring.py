"""What a trap would record of a river of individual fish, about as well as the Scorff's does."""

import numpy as np
import pandas as pd

from grilse.simulate.individuals import Population
from grilse.tables.files import Tables

FIRST_YEAR = 1995
_CV = {"smolt": 0.08, "1SW": 0.07, "2SW": 0.16, "3SW": 0.25, "repeat": 0.16}


def monitored(census: pd.DataFrame, river: Population, rng: np.random.Generator) -> Tables:
    """Input tables. Up to 40 fish a run are sexed, and 300 smolts aged."""
    rows = census.assign(year=census["year"] + FIRST_YEAR)
    key, run, cv = rows[["year", "stage"]], rows["females"] + rows["males"], rows["stage"].map(_CV)
    mean, smolts = run * rng.lognormal(0, cv), rows["stage"] == "smolt"
    sexed = np.minimum(40, run // 3)
    females = rng.hypergeometric(rows["females"], rows["males"], sexed)
    ages = rows[smolts].filter(regex=r"^age\d")
    ages[:] = [rng.multivariate_hypergeometric(x, min(x.sum(), 300)) for x in ages.to_numpy()]
    return {
        "abundance": key.assign(mean=mean, sd=mean * cv),
        "sexing": key.assign(females=females, males=sexed - females),
        "smolt_age": key[smolts][["year"]].assign(aged=ages.sum(axis="columns")).join(ages),
        "catches": rows.loc[~smolts, ["year", "stage", "catch"]],
        "eggs": key[~smolts].assign(eggs_per_female=rows["stage"].map(river.eggs)),
    }
