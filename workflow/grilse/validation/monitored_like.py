"""A simulated census, seen with a real river's gaps, errors and sample sizes."""

import numpy as np
import pandas as pd

from grilse.biology import GENOTYPES, SEXES, smolt_year
from grilse.prepare.series import GENOTYPE_COLUMNS, Series
from grilse.simulate.individuals import Population

GENOTYPED = 1200


def _sample(fish: pd.DataFrame, sizes: pd.Series, rng: np.random.Generator) -> pd.DataFrame:
    """Fish taken without replacement from each row's classes. A row without a size has none."""
    taken = {
        row: rng.multivariate_hypergeometric(classes, min(round(size), classes.sum()))
        for row, size in sizes.dropna().items()
        for classes in [fish.loc[row].to_numpy(int)]
    }
    return pd.DataFrame.from_dict(taken, "index", float, fish.columns).reindex(fish.index)


def monitored_like(
    series: Series, census: pd.DataFrame, river: Population, rng: np.random.Generator
) -> Series:
    """Growth is not measured. A river with a gene has equal numbers of each sea age genotyped."""
    table = series.table.drop(columns=GENOTYPE_COLUMNS, errors="ignore")
    true = table[["stage", "year"]].merge(census, how="left")
    run, cv = true["females"] + true["males"], table["sd"] / table["mean"].where(table["mean"] > 0)
    cv = cv.fillna(cv.groupby(table["stage"]).transform("median")).where(table["mean"].notna())
    log_sd = np.sqrt(np.log1p(cv**2))
    mean = run * np.exp(log_sd * rng.normal(size=len(run)) + log_sd**2 / 2)
    table = table.assign(
        mean=mean,
        sd=mean * cv,
        catch=true["catch"].where(table["catch"].notna()),
        eggs_per_female=table["stage"].map(river.eggs),
        growth=np.nan,
        growth_se=np.nan,
    )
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
