"""What a reader of the advice must be told. The report has the words for each kind."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from grilse.assessment.present import Present
from grilse.fits.posterior import flat
from grilse.reading.problems import spans
from grilse.tables.files import Tables

MOST_SURVIVAL = 0.5  # Of smolts through their first summer
MOST_SMOLTS_PER_EGG = 0.15
NOT_REPLACING = 0.25  # A chance of it that is worth a warning
_MISFIT = 0.001  # In each tail of a count's replicates


def _misfits(present: Present) -> list[str]:
    fit = present.fitted.draws.fit
    if "posterior_predictive" not in fit:
        return []
    observed = fit["observed_data"]["log_abundance"]
    below = (flat(fit["posterior_predictive"]["log_abundance"]) < observed.to_numpy()).mean(axis=0)
    return list(observed["log_abundance_row"].to_numpy()[np.minimum(below, 1 - below) < _MISFIT])


def _found(present: Present, tables: Tables) -> Iterator[tuple[str, str | None, float]]:
    calendar, draws = present.calendar, present.fitted.draws
    if not draws.fit.attrs["converged"]:
        yield "unconverged", None, np.nan
    summary = tables["status_summary"].set_index("quantity")
    if present.separable and summary.loc["survival", "change"] == "lower":
        yield "low_survival", None, summary.loc["survival", "ratio"]
    recent = tables["reference_points"].query("survival == 'recent'")
    if (chance := recent["probability_not_replacing"].iloc[0]) >= NOT_REPLACING:
        yield "not_replacing", None, chance
    if present.series.counts_smolts:
        survival = tables["status"].query("quantity == 'survival' and median > @MOST_SURVIVAL")
        if len(survival):
            yield "high_survival", spans(survival["year"]), survival["median"].max()
        per_egg = np.median(draws["parr"] / draws["eggs"], axis=-1)[present.cohorts]
        if (high := per_egg > MOST_SMOLTS_PER_EGG).any():
            years = calendar.egg_years[present.cohorts][high]
            yield "high_recruitment", spans(years), per_egg.max()
    if misfits := _misfits(present):
        yield "misfit", ", ".join(misfits), len(misfits)


def warning_table(present: Present, tables: Tables) -> pd.DataFrame:
    return pd.DataFrame(_found(present, tables), columns=["warning", "years", "value"])
