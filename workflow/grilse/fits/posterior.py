"""Draws of the life cycle on natural scales with named dimensions, and the way back."""

import numpy as np
import xarray as xr
from scipy.special import expit, logit

from grilse.arrays import log_shares
from grilse.biology import SEA_AGES, SEXES, YEARS_TO_SMOLT
from grilse.config.fits import FitSettings
from grilse.fits.density import log_prior
from grilse.fits.likelihood import log_likelihood
from grilse.fits.states import FIRST_RUNS, SPREADS, parents_of_smolts, spawning_years, states_from
from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.parents import UNSCALED, Parents, Standard
from grilse.lifecycle.transitions import BySeaAge, Run, joint_maturation
from grilse.lifecycle.variants import variants
from grilse.prepare.series import Series
from grilse.sampling.target import Values

DRAWS = ("chain", "draw")


def parameter_names(variant: Variant) -> list[str]:
    names = ["egg_survival", "capacity", "survival_mean", *SPREADS, *variant.coefficients]
    names += [f"maturation_mean_{sex}" for sex in SEXES] if variant.has_mean else []
    return names + ["smolt_age_effect"] * variant.by_smolt_age


def _by_sea_age(young: np.ndarray, old: np.ndarray) -> np.ndarray:
    """The last 2SW run has no 1SW run beside it, so that place holds NaN."""
    return np.stack([np.concatenate([young, young[..., :1] * np.nan], axis=-1), old], axis=2)


def describe(x: Values, data: Values, series: Series, variant: Variant) -> xr.Dataset:
    states = states_from(x, data)
    parameters = states.parameters | {
        "egg_survival": expit(states.logit_egg_survival),
        "capacity": np.exp(states.log_capacity),
    }

    def sexes(values: Values) -> np.ndarray:
        return np.stack([values[sex] for sex in SEXES], axis=2)

    runs = states.runs
    fitted = {a: {s: runs[a].returns[s][..., FIRST_RUNS[a] :] for s in SEXES} for a in SEA_AGES}
    joint = joint_maturation(fitted, {age: data[f"sea_survival_{age}"] for age in SEA_AGES})
    yearly = {
        ("egg_year",): {
            "parr": np.exp(states.parr),
            "cohort_age1_share": expit(states.cohort_age1_share),
            "recruitment_deviation": states.recruitment_deviation,
        },
        ("smolt_year",): {
            "smolts": np.exp(x["smolts"]),
            "age1_share": expit(x["age1_share"]),
            "female_share": expit(x["female_share"]),
            "post_smolt_survival": expit(states.post_smolt_survival),
            "joint_maturation": expit(joint),
            **({"growth": x["growth"]} if variant.uses_growth else {}),
        },
        ("sex", "smolt_year"): {
            "maturation": expit(sexes(states.maturation)),
            "maturation_deviation": sexes(states.maturation_deviation),
        },
        ("sea_age", "sex", "year"): {
            "returns": np.exp(_by_sea_age(*(sexes(runs[age].returns) for age in SEA_AGES)))
        },
        ("sea_age", "year"): {
            "exploitation": expit(_by_sea_age(*(runs[age].exploitation for age in SEA_AGES)))
        },
    }
    return xr.Dataset(
        {name: (DRAWS, parameters[name][..., 0]) for name in parameter_names(variant)}
        | {n: ((*DRAWS, *dims), v) for dims, group in yearly.items() for n, v in group.items()},
        coords={
            "sex": list(SEXES),
            "sea_age": list(SEA_AGES),
            "smolt_year": series.smolt_years,
            "egg_year": series.smolt_years - YEARS_TO_SMOLT,
            "year": series.of("2SW", "year"),
        },
    )


def density_groups(x: Values, data: Values, variant: Variant) -> dict[str, xr.Dataset]:
    """Each draw's log-likelihood by data source and log prior by parameter, for power-scaling."""
    states = states_from(x, data)
    prior = log_prior(states, x, data)
    # Priors are scaled as the config states them, without the Jacobians of the sampler's scales.
    prior["capacity"] = prior["capacity"] - states.log_capacity
    prior["egg_survival"] = prior["egg_survival"] - sum(log_shares(states.logit_egg_survival))
    prior["h2"] = prior["h2"] - sum(log_shares(x["h2"]))
    scaled = [name for name in parameter_names(variant) if name in prior]
    scaled += ["maturation_level", "maturation_gap"] * variant.has_mean
    groups = {
        "log_prior": {name: prior[name] for name in scaled},
        "log_likelihood": log_likelihood(states, x, data),
    }
    return {
        group: xr.Dataset({name: (DRAWS, term.sum(axis=-1)) for name, term in terms.items()})
        for group, terms in groups.items()
    }


def settings_of(fit: xr.DataTree) -> FitSettings:
    return FitSettings.model_validate_json(fit.attrs["config"])


def series_of(fit: xr.DataTree) -> Series:
    table = fit["observed_data"].to_dataset().to_dataframe()
    return Series(table.reset_index(drop=True).astype({"stage": str}))


def standard_of(fit: xr.DataTree) -> Standard:
    constants = fit["constant_data"]
    mean, sd = (constants[name].to_series().to_dict() for name in ("parent_mean", "parent_sd"))
    return Standard(mean, sd)


def flat(values: xr.DataArray | xr.DataTree) -> np.ndarray:
    """The values with all chains' draws along one first axis."""
    array = np.asarray(values)
    return array.reshape(-1, *array.shape[2:])


def runs_of(fit: xr.DataTree) -> BySeaAge[Run]:
    """The fitted runs on the scales of `transitions`, by draw and year."""
    posterior, series, runs = fit["posterior"].to_dataset(), series_of(fit), {}
    for age in SEA_AGES:
        run = posterior[["returns", "exploitation"]].sel(sea_age=age, year=series.of(age, "year"))
        runs[age] = Run(
            {sex: np.log(flat(run["returns"].sel(sex=sex))) for sex in SEXES},
            logit(flat(run["exploitation"])),
            np.log(series.of(age, "eggs_per_female")),
        )
    return runs


def spawning_of(fit: xr.DataTree, settings: FitSettings) -> tuple[np.ndarray, Parents]:
    """Log eggs and parents by draw and egg year, under the rates of `settings`."""
    rates = settings.rates
    return spawning_years(
        runs_of(fit), rates.log_sea_survival(), np.log(rates.male_fecundity_ratio)
    )


def smolt_parents_of(fit: xr.DataTree) -> Parents:
    _, parents = spawning_of(fit, settings_of(fit))
    return parents_of_smolts(parents, logit(flat(fit["posterior"]["age1_share"])))


def standard_from(baseline: xr.DataTree, settings: FitSettings) -> Standard:
    """The means and spreads of A8–A9: those over the years, averaged over a fit's draws."""
    which = variants()[settings.variant].uses_parents
    if not which:
        return UNSCALED
    trait = getattr(spawning_of(baseline, settings)[1], which)
    mean = {sex: float(trait[sex].mean()) for sex in SEXES}
    if which == "before" and settings.sex_weights == "equal":
        return Standard(mean, UNSCALED.sd)
    return Standard(mean, {sex: float(trait[sex].std(axis=-1, ddof=1).mean()) for sex in SEXES})
