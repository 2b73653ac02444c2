"""Eggs per female from body length: Nevoux et al. (2020), part 2."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from grilse.config.stages import Fecundity
from grilse.inputs.egg_counts import (
    PUBLISHED,
    adult_lengths,
    chosen_region,
    egg_records,
    enough_for_a_curve,
)
from grilse.prepare.gam import Gam, best, comparison, fit_gams
from grilse.prepare.sex_ratio import every_year
from grilse.prepare.trends import MIN_YEARS, change_along_line
from grilse.prepare.yearly_draws import DRAWS, draws_table
from grilse.tables.files import Tables
from grilse.tables.intervals import Z90, interval


@dataclass(frozen=True)
class Curve:
    """log eggs = intercept + slope × log length. A published curve has no stated error."""

    region: str
    coefficients: np.ndarray
    covariance: np.ndarray
    residual_variance: float = 0.0
    records: int = 0


def fit_curves(records: pd.DataFrame) -> list[Curve]:
    """One regression, with a line for each region and one residual variance."""
    usable = enough_for_a_curve(records)
    if usable.empty:
        return []
    regions = usable["region"].value_counts().sort_index()
    line = np.column_stack([np.ones(len(usable)), np.log(usable["length"])])
    design = np.hstack([line * (usable[["region"]] == name).to_numpy() for name in regions.index])
    fit = OLS(np.log(usable["eggs"].to_numpy()), design).fit()
    return [
        Curve(name, fit.params[at], fit.cov_params()[at, at], fit.scale, count)
        for place, (name, count) in enumerate(regions.items())
        for at in [slice(2 * place, 2 * place + 2)]
    ]


def choose_curve(fitted: list[Curve], region: str) -> Curve:
    published = [Curve(n, np.array(line), np.zeros((2, 2))) for n, line in PUBLISHED.items()]
    chosen = chosen_region([curve.region for curve in fitted], region)
    return next(curve for curve in fitted + published if curve.region == chosen)


@dataclass(frozen=True)
class EggModel:
    lengths: pd.DataFrame
    gams: dict[str, Gam]
    records: pd.DataFrame
    curves: list[Curve]
    curve: Curve

    def simulate(self, rows: pd.DataFrame, rng: np.random.Generator) -> np.ndarray:
        """Draws of mean eggs per female, for rows of `year` and `age`.

        Egg deposition needs the mean over females, which is above the curve at their mean
        length: lengths vary, and so do egg counts around the curve.
        """
        gam, curve = best(self.gams), self.curve
        length = np.maximum(gam.simulate(rows, DRAWS, rng), 1)
        intercept, slope = rng.multivariate_normal(curve.coefficients, curve.covariance, DRAWS).T
        intercept, slope = intercept[:, None], slope[:, None]
        curvature = 1 + slope * (slope - 1) * gam.scale / (2 * length**2)
        return np.exp(intercept + slope * np.log(length) + curve.residual_variance / 2) * curvature


def egg_model(tables: Tables, settings: Fecundity) -> EggModel | None:
    """None where too few adults were measured."""
    lengths = adult_lengths(tables["fish"], settings)
    if lengths.empty:
        return None
    records = egg_records(tables.get("fecundity"), settings)
    curves = fit_curves(records)
    gams = fit_gams(lengths, binomial=False)
    return EggModel(lengths, gams, records, curves, choose_curve(curves, settings.region))


def _curve_table(model: EggModel) -> pd.DataFrame:
    curves = model.curves + ([] if model.curve.records else [model.curve])
    return pd.DataFrame(
        {
            "region": curve.region,
            "records": curve.records,
            "intercept": curve.coefficients[0],
            "slope": curve.coefficients[1],
            "intercept_se": np.sqrt(curve.covariance[0, 0]),
            "slope_se": np.sqrt(curve.covariance[1, 1]),
            "residual_sd": np.sqrt(curve.residual_variance),
            "used": curve is model.curve,
        }
        for curve in curves
    )


def _change(grid: pd.DataFrame, draws: np.ndarray) -> pd.DataFrame:
    """By the GAM: relative change from the first year to the last, by sea age and on average."""
    first, last = grid["year"].min(), grid["year"].max()
    ratio = draws[:, grid["year"] == last] / draws[:, grid["year"] == first]
    changes = dict(zip(grid["age"].unique(), (ratio - 1).T, strict=True))
    changes["both"] = (ratio - 1).mean(axis=1)
    return pd.DataFrame(
        {"stage": stage, "first_year": first, "last_year": last, **interval(change)}
        for stage, change in changes.items()
    )


def length_trends(lengths: pd.DataFrame, curve: Curve, seed: int) -> pd.DataFrame:
    """Relative changes in length and in eggs per female, by sea age and for all adults."""
    rng, rows = np.random.default_rng(seed), []
    logs = np.log(lengths["value"].astype(float))
    fish = lengths.assign(size=logs - logs.groupby(lengths["age"]).transform("mean"))
    slope = rng.normal(curve.coefficients[1], np.sqrt(curve.covariance[1, 1]), DRAWS)
    for stage, of_stage in [*fish.groupby("age"), ("adult", fish)]:
        by_year = of_stage.groupby("year")["size"]
        if by_year.ngroups >= MIN_YEARS:
            means, years = by_year.mean(), np.unique(of_stage["year"])
            scatter = ((of_stage["size"] - by_year.transform("mean")) ** 2).sum()
            errors = scatter / max(len(of_stage) - len(years), 1) / by_year.size().to_numpy()
            change = change_along_line(years, means.to_numpy(), rng, errors, DRAWS)
            labels = {"stage": stage, "first_year": years[0], "last_year": years[-1]}
            rows += [
                {"quantity": quantity, **labels, **interval(np.expm1(power * change))}
                for quantity, power in {"length": 1, "fecundity": slope}.items()
            ]
    return pd.DataFrame(rows)


def fecundity_tables(tables: Tables, settings: Fecundity, seed: int) -> Tables:
    model = egg_model(tables, settings)
    if model is None:
        return {}
    grid = every_year(model.lengths)
    length, error = best(model.gams).predict(grid)
    observed = model.lengths.groupby(["age", "year"])["value"].agg(fish="size", observed="mean")
    lengths = grid.join(observed, on=["age", "year"]).assign(
        median=length, q05=length - Z90 * error, q95=length + Z90 * error
    )
    draws = model.simulate(grid, np.random.default_rng(seed))
    eggs = grid.assign(**interval(draws)).rename(columns={"median": "eggs_per_female"})
    return {
        "length_models": comparison(model.gams),
        "lengths": lengths.rename(columns={"age": "stage"}),
        "fecundity_records": model.records.rename(columns={"length": "total_length_mm"}),
        "fecundity_curves": _curve_table(model),
        "eggs_per_female": eggs.rename(columns={"age": "stage"}),
        "egg_draws": draws_table(grid, draws),
        "fecundity_change": _change(grid, draws),
        "length_trends": length_trends(model.lengths, model.curve, seed),
    }
