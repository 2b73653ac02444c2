"""One life-cycle fit's parameters and yearly rates."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit

from grilse.biology import SEXES
from grilse.fits.posterior import Draws, flat, parameter_names, series_of, settings_of, standard_of
from grilse.lifecycle.maturation import smolt_age_offsets
from grilse.lifecycle.variants import variant_named
from grilse.prepare.trends import change_along_line
from grilse.tables.files import Tables
from grilse.tables.intervals import interval, intervals
from grilse.tables.vocabulary import covariate_name

_CURVE_POINTS = 25


def maturation_draws(fit: xr.DataTree) -> dict[str, np.ndarray]:
    posterior = fit["posterior"].to_dataset()
    by_sex = {sex: flat(posterior["maturation"].sel(sex=sex)) for sex in SEXES}
    return by_sex | {"both": flat(posterior["joint_maturation"])}


def mean_exploitation(fit: xr.DataTree) -> dict[str, np.ndarray]:
    """Each draw's mean rate, over the years in which the catch is known if there are any."""
    series, means = series_of(fit), {}
    for age in series.calendar.adults:
        years, known = series.of(age, "year"), np.isfinite(series.of(age, "catch"))
        rates = fit["posterior"]["exploitation"].sel(sea_age=age, year=years[known | ~known.any()])
        means[age] = flat(rates).mean(axis=1)
    return means


def _yearly(years: np.ndarray, draws: np.ndarray, **labels: str) -> pd.DataFrame:
    return pd.DataFrame({"smolt_year": years, **labels, **interval(draws)})


def element_name(name: str, labels: Iterable[object]) -> str:
    """A parameter's name in the tables, such as `survival_slope_sst`."""
    return "_".join([name, *(covariate_name(str(label)) for label in labels)])


def parameter_draws(fit: xr.DataTree) -> dict[str, np.ndarray]:
    draws: dict[str, np.ndarray] = {}
    for name in reported_parameters(fit):
        values = fit["posterior"].to_dataset()[name]
        labels = product(*(values[dim].to_numpy() for dim in values.dims[2:]))
        columns = flat(values).reshape(len(flat(values)), -1).T
        draws |= {element_name(name, label): x for label, x in zip(labels, columns, strict=True)}
    return draws


def reported_parameters(fit: xr.DataTree) -> list[str]:
    """Without smolt counts, those of the parr are on an assumed scale, and are left out."""
    assumed = () if series_of(fit).counts_smolts else ("egg_survival", "capacity")
    return [name for name in parameter_names(fit) if name not in assumed]


def _yearly_rates(fit: xr.DataTree) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """The years and draws of each rate that the river has."""
    posterior = fit["posterior"].to_dataset()
    if "logit_second_maturation" in posterior:
        posterior["second_maturation"] = expit(posterior["logit_second_maturation"])
    return {
        name: (posterior[posterior[name].dims[-1]].to_numpy(), flat(posterior[name]))
        for name in ("post_smolt_survival", "second_maturation", "repeat_survival")
        if name in posterior
    }


def _parameters(fit: xr.DataTree) -> pd.DataFrame:
    draws = parameter_draws(fit)
    draws |= {f"mean_exploitation_{age.lower()}": d for age, d in mean_exploitation(fit).items()}
    if series_of(fit).size_classes:  # They say nothing of maturation.
        return intervals(draws, "parameter")
    if "maturation_sd" in draws:  # The sexes share one residual.
        draws |= {f"maturation_sd_{sex}": draws["maturation_sd"] for sex in SEXES}
    rng = np.random.default_rng(settings_of(fit).seed)
    for sex, maturation in maturation_draws(fit).items():
        draws[f"mean_maturation_{sex}"] = maturation.mean(axis=1)
        draws[f"maturation_change_{sex}"] = change_along_line(
            np.arange(maturation.shape[1]), maturation, rng
        )
    draws |= {f"maturation_variance_{sex}": draws[f"maturation_sd_{sex}"] ** 2 for sex in SEXES}
    draws["maturation_sex_gap"] = draws["mean_maturation_male"] - draws["mean_maturation_female"]
    draws |= {f"mean_{name}": rate.mean(axis=1) for name, (_, rate) in _yearly_rates(fit).items()}
    return intervals(draws, "parameter")


def _rates(fit: xr.DataTree) -> pd.DataFrame:
    posterior, series = fit["posterior"].to_dataset(), series_of(fit)
    rates = [
        pd.DataFrame({"rate": name, "year": years, **interval(draws)})
        for name, (years, draws) in _yearly_rates(fit).items()
    ]
    for age in series.calendar.adults:
        years = series.of(age, "year")
        draws = flat(posterior["exploitation"].sel(sea_age=age, year=years))
        rates.append(
            pd.DataFrame({"rate": f"exploitation_{age.lower()}", "year": years, **interval(draws)})
        )
    return pd.concat(rates)


def _predictors(fit: xr.DataTree) -> dict[str, dict[str, tuple[np.ndarray, np.ndarray]]]:
    """Each regression's slope and predictor, by sex."""
    posterior, variant = fit["posterior"], variant_named(settings_of(fit).variant)
    predictors: dict[str, dict[str, tuple[np.ndarray, np.ndarray]]] = {}
    if not variant.has_mean or variant.threshold:
        return predictors
    if "growth_slope_female" in posterior:
        growth = flat(posterior["growth"])
        predictors["growth"] = {s: (flat(posterior[f"growth_slope_{s}"]), growth) for s in SEXES}
    if variant.uses_parents == "after" and "h2" in posterior:
        after, standard = Draws.of(fit).parents().after, standard_of(fit)
        predictors["midparent"] = {
            s: (flat(posterior["h2"]), standard.midparent(after, s).T) for s in SEXES
        }
    return predictors


def _responses(fit: xr.DataTree) -> Tables:
    """Maturation against each predictor: a point for each year, and the fitted curve."""
    years, maturation = series_of(fit).calendar.smolt_years, maturation_draws(fit)
    points, curves = [pd.DataFrame()], [pd.DataFrame()]
    for predictor, by_sex in _predictors(fit).items():
        for sex, (slope, values) in by_sex.items():
            centre = standard_of(fit).mean[sex] if predictor == "midparent" else 0.0
            quantiles = {f"value_{name}": q + centre for name, q in interval(values).items()}
            points.append(
                _yearly(years, maturation[sex], predictor=predictor, sex=sex).assign(**quantiles)
            )
            typical = np.median(values, axis=0)
            grid = np.linspace(typical.min(), typical.max(), _CURVE_POINTS)
            mean = flat(fit["posterior"][f"maturation_mean_{sex}"])
            curve = interval(expit(mean[:, None] + slope[:, None] * grid))
            curves.append(
                pd.DataFrame({"predictor": predictor, "sex": sex, "value": grid + centre, **curve})
            )
    return {"response_points": pd.concat(points), "response_curves": pd.concat(curves)}


def _by_smolt_age(fit: xr.DataTree) -> pd.DataFrame:
    posterior = fit["posterior"].to_dataset()
    if settings_of(fit).variant != "smolt_age":
        return pd.DataFrame()
    ages, usual = posterior["smolt_age"].to_numpy(), series_of(fit).usual_ages
    offsets = smolt_age_offsets(flat(posterior["smolt_age_effect"]), ages, usual)[..., None]
    rows = []
    for sex in SEXES:
        linear = posterior[f"maturation_mean_{sex}"] + posterior["maturation_deviation"].sel(
            sex=sex
        )
        if "maturation_effect" in posterior:
            linear += posterior["maturation_effect"].sel(sex=sex)
        for age, offset in zip(ages, offsets, strict=True):
            draws = expit(flat(linear) + offset)
            rows.append(
                _yearly(posterior["smolt_year"].to_numpy(), draws, sex=sex).assign(river_age=age)
            )
    return pd.concat(rows)


def estimate_tables(fit: xr.DataTree) -> Tables:
    if series_of(fit).size_classes:
        rates = _rates(fit).query("rate != 'second_maturation'")
        return {"parameters": _parameters(fit), "rates": rates}
    years, deviation = series_of(fit).calendar.smolt_years, fit["posterior"]["maturation_deviation"]
    return {
        "parameters": _parameters(fit),
        "maturation": pd.concat(_yearly(years, d, sex=s) for s, d in maturation_draws(fit).items()),
        "maturation_residuals": pd.concat(
            _yearly(years, flat(deviation.sel(sex=s)), sex=s) for s in SEXES
        ),
        "maturation_by_smolt_age": _by_smolt_age(fit),
        "rates": _rates(fit),
        **_responses(fit),
    }


def explained_variance(parameters: pd.DataFrame) -> pd.DataFrame:
    """Eq. 30, from the posterior medians of the residual variances."""
    variance = parameters.pivot(index="fit", columns="parameter", values="median")
    rows = []
    for fit in parameters["fit"].unique():
        for sex in SEXES:
            without, residual = variance.loc[["baseline", fit], f"maturation_variance_{sex}"]
            rows.append((fit, sex, without, residual, (without - residual) / without))
    table = pd.DataFrame(
        rows, columns=["fit", "sex", "baseline_variance", "residual_variance", "explained"]
    )
    return table[table["fit"] != "baseline"]
