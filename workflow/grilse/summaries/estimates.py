"""One life-cycle fit's parameters and yearly rates."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import expit

from grilse.biology import SEA_AGES, SEXES
from grilse.files import Tables
from grilse.fits.posterior import flat, series_of, settings_of, smolt_parents_of, standard_of
from grilse.intervals import interval, intervals
from grilse.lifecycle.maturation import smolt_age_offsets
from grilse.lifecycle.variants import variants

_CURVE_POINTS = 25


def maturation_draws(fit: xr.DataTree) -> dict[str, np.ndarray]:
    posterior = fit["posterior"].to_dataset()
    by_sex = {sex: flat(posterior["maturation"].sel(sex=sex)) for sex in SEXES}
    return by_sex | {"both": flat(posterior["joint_maturation"])}


def mean_exploitation(fit: xr.DataTree) -> dict[str, np.ndarray]:
    """Each draw's mean rate, over the years in which the catch is known if there are any."""
    series, means = series_of(fit), {}
    for age in SEA_AGES:
        years, known = series.of(age, "year"), np.isfinite(series.of(age, "catch"))
        rates = fit["posterior"]["exploitation"].sel(sea_age=age, year=years[known | ~known.any()])
        means[age] = flat(rates).mean(axis=1)
    return means


def _yearly(years: np.ndarray, draws: np.ndarray, **labels: str) -> pd.DataFrame:
    return pd.DataFrame({"smolt_year": years, **labels, **interval(draws)})


def trend(rates: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Draws of the change from first year to last along a straight line through each draw's years.

    The line's own error is drawn too. Without it, any run of chance years would pass for a trend.
    """
    years = rates.shape[1]
    time = np.linspace(-0.5, 0.5, years)
    change = rates @ time / (time @ time)
    residuals = rates - rates.mean(axis=1, keepdims=True) - change[:, None] * time
    error = np.sqrt((residuals**2).sum(axis=1) / (years - 2) / (time @ time))
    return change + error * rng.standard_t(years - 2, len(rates))


def _parameters(fit: xr.DataTree) -> pd.DataFrame:
    posterior = fit["posterior"].to_dataset()
    draws = {str(name): flat(values) for name, values in posterior.items() if values.ndim == 2}
    rng = np.random.default_rng(settings_of(fit).seed)
    for sex, maturation in maturation_draws(fit).items():
        draws[f"mean_maturation_{sex}"] = maturation.mean(axis=1)
        draws[f"maturation_change_{sex}"] = trend(maturation, rng)
    draws |= {f"maturation_variance_{sex}": draws[f"maturation_sd_{sex}"] ** 2 for sex in SEXES}
    draws["maturation_sex_gap"] = draws["mean_maturation_male"] - draws["mean_maturation_female"]
    draws["mean_post_smolt_survival"] = flat(posterior["post_smolt_survival"]).mean(axis=1)
    draws |= {f"mean_exploitation_{age.lower()}": d for age, d in mean_exploitation(fit).items()}
    return intervals(draws, "parameter")


def _rates(fit: xr.DataTree) -> pd.DataFrame:
    posterior, series = fit["posterior"].to_dataset(), series_of(fit)
    survival = interval(flat(posterior["post_smolt_survival"]))
    rates = [pd.DataFrame({"rate": "post_smolt_survival", "year": series.smolt_years, **survival})]
    for age in SEA_AGES:
        years = series.of(age, "year")
        draws = flat(posterior["exploitation"].sel(sea_age=age, year=years))
        rates.append(
            pd.DataFrame({"rate": f"exploitation_{age.lower()}", "year": years, **interval(draws)})
        )
    return pd.concat(rates)


def _predictors(fit: xr.DataTree) -> dict[str, dict[str, tuple[np.ndarray, np.ndarray]]]:
    """Each regression's slope and predictor, by sex."""
    posterior, variant = fit["posterior"], variants()[settings_of(fit).variant]
    found = {}
    if "growth_slope_female" in posterior:
        growth = flat(posterior["growth"])
        found["growth"] = {s: (flat(posterior[f"growth_slope_{s}"]), growth) for s in SEXES}
    if variant.uses_parents == "after" and "h2" in posterior:
        after, standard = smolt_parents_of(fit).after, standard_of(fit)
        found["midparent"] = {
            s: (flat(posterior["h2"]), standard.midparent(after, s)) for s in SEXES
        }
    return found


def _responses(fit: xr.DataTree) -> Tables:
    """Maturation against each predictor: a point for each year, and the fitted curve."""
    years, maturation = series_of(fit).smolt_years, maturation_draws(fit)
    points, curves = [pd.DataFrame()], [pd.DataFrame()]
    for predictor, by_sex in _predictors(fit).items():
        for sex, (slope, values) in by_sex.items():
            centre = standard_of(fit).mean[sex] if predictor == "midparent" else 0.0
            spread = {f"value_{name}": q + centre for name, q in interval(values).items()}
            points.append(
                _yearly(years, maturation[sex], predictor=predictor, sex=sex).assign(**spread)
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
    if "smolt_age_effect" not in posterior:
        return pd.DataFrame()
    usual = float(fit["constant_data"]["usual_age1_share"].item())
    offsets = smolt_age_offsets(flat(posterior["smolt_age_effect"])[:, None], usual)
    rows = []
    for sex in SEXES:
        linear = posterior[f"maturation_mean_{sex}"] + posterior["maturation_deviation"].sel(
            sex=sex
        )
        for age, offset in enumerate(offsets, start=1):
            draws = expit(flat(linear) + offset)
            rows.append(
                _yearly(posterior["smolt_year"].to_numpy(), draws, sex=sex).assign(river_age=age)
            )
    return pd.concat(rows)


def estimate_tables(fit: xr.DataTree) -> Tables:
    years, deviation = series_of(fit).smolt_years, fit["posterior"]["maturation_deviation"]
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
