"""The data and the unknowns of the baseline model, as JAGS and Stan take them."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from grilse.biology import SEXES, USUAL_ADULTS
from grilse.fits.observations.abundance import abundance_errors
from grilse.fits.posterior import series_of, settings_of


def comparable(fit: xr.DataTree) -> dict[str, np.ndarray]:
    """Our draws of each unknown under its name there, by chain, draw and their own order."""
    p = fit["posterior"].to_dataset()
    same = ("egg_survival", "capacity", "recruitment_sd", "survival_mean", "survival_sd", "parr")
    same += ("cohort_age1_share", "female_share", "post_smolt_survival", "maturation")  # type: ignore[assignment]
    draws = {name: p[name].to_numpy() for name in same}
    for name in ("maturation_mean", "maturation_sd"):
        draws[name] = np.stack([p[f"{name}_{sex}"] for sex in SEXES], axis=-1)
    rates = [p["exploitation"].sel(sea_age=age).dropna("year") for age in USUAL_ADULTS]
    draws["exploitation"] = np.concatenate(rates, axis=-1)
    draws["first_smolts"], draws["first_age1_share"] = (
        p[n].to_numpy()[..., 0] for n in ("smolts", "age1_share")
    )
    for age, years in zip(USUAL_ADULTS, (3, 4), strict=True):
        fish = p["returns"].sel(sea_age=age).isel(year=slice(years))
        draws[f"first_{age.lower()}"] = fish.sum("sex").to_numpy()
        draws[f"share_{age.lower()}"] = (fish.sel(sex="female") / fish.sum("sex")).to_numpy()
    return {name: values.reshape(*values.shape[:2], -1) for name, values in draws.items()}


def data_of(fit: xr.DataTree, file: Path) -> dict[str, Any]:
    series, settings = series_of(fit), settings_of(fit)
    table, observed = series.table, fit["observed_data"]
    rows = {
        name: np.flatnonzero(np.isin(series.labels, observed[f"{name}_row"]))
        for name in observed.data_vars
    }
    if rows.keys() & {"sexed_females", "aged_fish", "empty_runs"} or not settings.as_thesis:
        raise ValueError(f"{file.name} is the thesis's model, with binomial sex counts.")
    years, survival = len(series.calendar.smolt_years), settings.rates.sea_survival()
    model = file.read_text()
    priors = {
        f"{name}_{part}": value
        for name, prior in settings.priors.model_dump().items()
        if isinstance(prior, dict)
        for part, value in prior.items()
    }
    abundance, error = abundance_errors(series, settings.observation)
    sexed, aged = (table.iloc[rows[name]] for name in ("sexed_females_binomial", "aged_shares"))
    return {
        **{name: value for name, value in priors.items() if name in model},
        "abundance_at": rows["log_abundance"] + 1,
        "abundance": abundance[rows["log_abundance"]],
        "error": error[rows["log_abundance"]],
        "smolt_age_at": aged.index + 1,
        "smolt_age": aged["age1"] / aged["aged"],
        "weight": settings.observation.smolt_age_weight,
        "catch_at": rows["log_catch"] + 1 - years,
        "catch": np.log(table["catch"].iloc[rows["log_catch"]]),
        "catch_log_sd": settings.observation.catch_log_sd,
        "zero_catch_at": rows["empty_catches"] + 1 - years,
        "zero_catch": 0 * rows["empty_catches"],
        "sexed_at": sexed.index + 1,
        "females": sexed["females"],
        "sexed": sexed["females"] + sexed["males"],
        "eggs_per_female": table["eggs_per_female"].to_numpy()[years:],
        **{"S": years, "s1": survival["1SW"], "s2": survival["2SW"]},
    }


def r_dump(values: dict[str, Any]) -> str:
    lines = []
    for name, value in values.items():
        array = np.asarray(value, float)
        text = f"c({', '.join(map(repr, array.ravel('F').tolist()))})"
        if array.ndim == 2:
            text = f"structure({text}, .Dim = c{array.shape})"
        lines.append(f"`{name}` <- {text}\n")
    return "".join(lines)
