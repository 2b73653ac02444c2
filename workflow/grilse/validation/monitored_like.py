"""A simulated census, seen with a real river's gaps, errors and sample sizes."""

import numpy as np
import pandas as pd

from grilse.biology import GENOTYPES, SEXES, smolt_year
from grilse.fits.observations import (
    KINDS,
    abundance,
    aged_samples,
    fish_caught,
    fish_killed,
    genotyped_samples,
    measured_sizes,
    sexed_samples,
    spawner_counts,
)
from grilse.prepare.series import GENOTYPE_COLUMNS, Series
from grilse.simulate.individuals import Population

GENOTYPED = 1200
_SIMULATED = [
    module.KIND
    for module in (
        *(abundance, spawner_counts, sexed_samples, aged_samples),
        *(fish_killed, fish_caught, genotyped_samples, measured_sizes),
    )
]


def _sample(fish: pd.DataFrame, sizes: pd.Series, rng: np.random.Generator) -> pd.DataFrame:
    """Fish taken without replacement from each row's classes. A row without a size has none."""
    taken = {
        row: rng.multivariate_hypergeometric(classes, min(round(size), classes.sum()))
        for row, size in sizes.dropna().items()
        for classes in [fish.loc[row].to_numpy(int)]
    }
    return pd.DataFrame.from_dict(taken, "index", float, fish.columns).reindex(fish.index)


def _estimates(
    mean: pd.Series, sd: pd.Series, true: pd.Series, stages: pd.Series, rng: np.random.Generator
) -> tuple[pd.Series, pd.Series]:
    """New estimates of `true` and their standard deviations, with the CVs of the real ones."""
    cv = sd / mean.where(mean > 0)
    cv = cv.fillna(cv.groupby(stages).transform("median")).where(mean.notna())
    log_sd = np.sqrt(np.log1p(cv**2))
    estimate = true * np.exp(log_sd * rng.normal(size=len(true)) + log_sd**2 / 2)
    return estimate, estimate * cv


def _refuse_other_kinds(series: Series) -> None:
    """The real river's data would otherwise stay in the replicate, beside simulated fish."""
    for kind in KINDS:
        if kind not in _SIMULATED and any(column in series.table for column in kind.columns):
            raise NotImplementedError(f"Replicates do not simulate the tables {kind.tables}.")


def monitored_like(
    series: Series,
    census: pd.DataFrame,
    river: Population,
    release_mortality: float,
    rng: np.random.Generator,
) -> Series:
    """Growth is not measured. A river with a gene has equal numbers of each sea age genotyped."""
    _refuse_other_kinds(series)
    table = series.table.drop(columns=GENOTYPE_COLUMNS, errors="ignore")
    true = table[["stage", "year"]].merge(census, how="left")
    run, stages = true["females"] + true["males"], table["stage"]
    mean, sd = _estimates(table["mean"], table["sd"], run, stages, rng)
    table = table.assign(
        mean=mean,
        sd=sd,
        catch=true["catch"].where(table["catch"].notna()),
        eggs_per_female=stages.map(river.eggs),
        growth=np.nan,
        growth_se=np.nan,
    )
    if "spawners" in table:
        table["spawners"], table["spawners_sd"] = _estimates(
            table["spawners"], table["spawners_sd"], run - true["catch"], stages, rng
        )
    if "released" in table:  # The fish that died are shared out as the real ones were.
        deaths = pd.Series(series.deaths(release_mortality))
        scale = (true["catch"] / deaths).where(deaths > 0, 1)
        table[["catch", "released"]] = series.table[["catch", "released"]].mul(scale, axis=0)
    ages = [f"age{age}" for age in series.calendar.smolt_ages]
    for columns, assumed in ((["females", "males"], "sexing_assumed"), (ages, "ages_assumed")):
        sizes = table[columns].sum(axis="columns", min_count=1).mask(table[assumed])
        table[columns] = _sample(true[columns], sizes, rng).mask(
            table[assumed], table[columns], axis=0
        )
    table["aged"] = table[ages].sum(axis="columns", min_count=1)
    if river.gene:
        rows = table["stage"].isin(series.calendar.sea_ages) & table["mean"].notna()
        rows &= smolt_year(table) >= series.calendar.first
        fish = true[[f"{genotype}_{sex}" for sex in SEXES for genotype in GENOTYPES]]
        table = table.join(_sample(fish, (rows * GENOTYPED / rows.sum()).where(rows), rng))
    return Series(table)
