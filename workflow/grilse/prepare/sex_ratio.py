"""Trends in the share of males among smolts and adults: Nevoux et al. (2020), part 1."""

import numpy as np
import pandas as pd
from scipy.special import expit

from grilse.prepare.gam import Gam, best, comparison, fit_gams
from grilse.prepare.trends import MIN_YEARS, change_along_line
from grilse.prepare.yearly_draws import DRAWS, draws_table
from grilse.tables.files import Tables
from grilse.tables.intervals import Z90, interval


def sexed_samples(sexing: pd.DataFrame, group: str) -> pd.DataFrame:
    """A row for each year and age: river age for smolts, sea age for adults."""
    rows = sexing[(sexing["stage"] == "smolt") == (group == "smolt")]
    rows = rows[rows["females"] + rows["males"] > 0]
    if group == "adult":
        age = rows["stage"]
    elif rows["river_age"].notna().all():
        age = rows["river_age"].map("age {:.0f}".format)
    else:
        age = "all ages"
    counts = rows.assign(age=age).groupby(["age", "year"])[["females", "males"]].sum().reset_index()
    trials = counts["females"] + counts["males"]
    return counts.assign(trials=trials, value=counts["males"] / trials)


def sex_ratio_gams(sexing: pd.DataFrame, group: str) -> dict[str, Gam]:
    samples = sexed_samples(sexing, group)
    return fit_gams(samples, binomial=True) if len(samples) else {}


def every_year(samples: pd.DataFrame) -> pd.DataFrame:
    """Each age in each year that the samples span."""
    years = range(samples["year"].min(), samples["year"].max() + 1)
    grid = pd.MultiIndex.from_product(
        [sorted(samples["age"].unique()), years], names=["age", "year"]
    )
    return grid.to_frame(index=False)


def sex_ratio_trends(sexing: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The change in each stage's share of males, from its first sampled year to its last."""
    rng, rows = np.random.default_rng(seed), []
    for stage, samples in sexing.dropna(subset=["females", "males"]).groupby("stage"):
        counts = samples.groupby("year")[["females", "males"]].sum().query("females + males > 0")
        if len(counts) >= MIN_YEARS:
            years, sexed = counts.index.to_numpy(), counts.sum(axis="columns").to_numpy(float)
            usual = (counts["males"].sum() + 0.5) / (sexed.sum() + 1)
            shares = counts["males"].to_numpy(float) / sexed
            change = change_along_line(years, shares, rng, usual * (1 - usual) / sexed)
            span = {"first_year": years[0], "last_year": years[-1]}
            rows.append({"quantity": "male_share", "stage": stage, **span, **interval(change)})
    return pd.DataFrame(rows)


def sex_ratio_tables(sexing: pd.DataFrame, seed: int) -> Tables:
    models, trends = [pd.DataFrame(columns=["group", "model", "aic", "edf", "selected"])], []
    females = pd.DataFrame()
    for group in ("smolt", "adult"):
        if gams := sex_ratio_gams(sexing, group):
            samples = sexed_samples(sexing, group)
            grid = every_year(samples)
            logit, error = best(gams).predict(grid)
            observed = samples.rename(columns={"trials": "sexed", "value": "observed"})
            trend = grid.merge(observed[["age", "year", "sexed", "observed"]], how="left").assign(
                median=expit(logit), q05=expit(logit - Z90 * error), q95=expit(logit + Z90 * error)
            )
            trend.insert(0, "group", group)
            trends.append(trend)
            models.append(comparison(gams).assign(group=group)[models[0].columns])
            if group == "adult":
                males = best(gams).simulate(grid, DRAWS, np.random.default_rng([seed, 2]))
                females = draws_table(grid, expit(-males))
    return {
        "female_share_draws": females,
        "sex_ratio_models": pd.concat(models[1:] or models),
        "sex_ratio": pd.concat(trends or [pd.DataFrame()]),
        "sex_ratio_trends": sex_ratio_trends(sexing, seed),
    }
