"""Real rivers are fitted with all their counts hidden. Do the fits predict the counted runs?

Give `choosing` for the half of the rivers on which the model was chosen. The default is the other
half, which tests it.
"""

import sys

import numpy as np
import pandas as pd

from experiments import norway
from experiments.monitoring import on_two_cores, short_fit
from experiments.real_catches import counted_years, errors_of, predicted_counts, yearly_catches
from grilse.config.fits import ASSESSMENT
from grilse.config.stages import Hindcast
from grilse.config.top_level import Config
from grilse.tables.files import Tables

LEAST_CAUGHT = 20  # Dividing a smaller catch by a rate is too poor a method to be a fair rival.
# A fit without counts cannot estimate the error that a year's counts share. In the fits that have
# counts, it is about as large as the stated error.
SHARED_COUNT_ERROR = 1.0


def half(name: str) -> list[str]:
    """Every other river that has both counts and experts' rates, in the order of their list."""
    counts, rates = (pd.read_csv(norway.FOLDER / f"{t}.csv") for t in ("spawners", "catch_rates"))
    both = set(counts["river"]) & set(rates["river"])
    rivers = [river for river in norway.rivers().index if river in both]
    return rivers[["choosing", "testing"].index(name) :: 2]


def by_nearest_rate(tables: Tables, config: Config) -> pd.Series:
    """Each year's run: the sum of each stage's catch over the experts' rate of the nearest year."""
    rates = tables["catch_rates"].query("rate > 0").astype({"year": int}).sort_values("year")
    catches = yearly_catches(tables, config).astype({"year": int}).sort_values("year")
    rows = pd.merge_asof(catches, rates, on="year", by="stage", direction="nearest")
    rate = rows["rate"].fillna(rows.groupby("year")["rate"].transform("mean"))
    return (rows["caught"] / rate).groupby(rows["year"]).sum()


def predict(river: str) -> pd.DataFrame:
    tables, config = norway.read(river)
    years = counted_years(tables, config).query("caught >= @LEAST_CAUGHT")
    if years.empty:
        return pd.DataFrame()
    hidden = {name: table for name, table in tables.items() if name != "spawners"}
    fit = short_fit(
        hidden, ASSESSMENT, config.model_copy(update={"hindcast": Hindcast(draws=250)}), 1
    )
    return predicted_counts(fit, years, np.array([SHARED_COUNT_ERROR])).assign(
        river=river, by_nearest_rate=by_nearest_rate(tables, config)
    )


if __name__ == "__main__":
    rows = pd.concat(on_two_cores(predict, half(sys.argv[1] if sys.argv[1:] else "testing")))
    print("Runs,", errors_of(rows, "run", "fitted_run", "by_nearest_rate"))
    print(
        "Since 2019,",
        errors_of(rows.loc[rows.index >= 2019], "run", "fitted_run", "by_nearest_rate"),
    )
    print("Fits that missed their criteria:", rows.query("~converged")["river"].nunique())
