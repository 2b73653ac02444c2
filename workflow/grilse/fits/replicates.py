"""Observations drawn from the model, with a river's own errors and sample sizes."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from grilse.biology import SEA_AGES, SEXES
from grilse.config.fits import Observation
from grilse.fits.observations import observations
from grilse.fits.posterior import flat, runs_of
from grilse.prepare.series import Series


@dataclass(frozen=True)
class Truth:
    """Natural-scale states by draw and row of the series (smolt years alone for the age share)."""

    females: np.ndarray
    males: np.ndarray
    exploitation: np.ndarray  # Zero on smolt rows
    age1_share: np.ndarray

    @property
    def abundance(self) -> np.ndarray:
        return self.females + self.males


def fitted_truth(fit: xr.DataTree) -> Truth:
    posterior, runs = fit["posterior"], runs_of(fit)
    smolts, share = flat(posterior["smolts"]), flat(posterior["female_share"])
    females, males = (
        np.hstack([smolts * part, *(np.exp(runs[age].returns[sex]) for age in SEA_AGES)])
        for sex, part in zip(SEXES, (share, 1 - share), strict=True)
    )
    rates = [0 * smolts, *(1 / (1 + np.exp(-runs[age].exploitation)) for age in SEA_AGES)]
    return Truth(females, males, np.hstack(rates), flat(posterior["age1_share"]))


def replicate(
    truth: Truth, series: Series, settings: Observation, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """The series' columns observed anew for each draw, NaN where the series has no observation.

    No more fish are sexed than there are. Assumed shares are not observations, and are left out.
    """
    data = {name: np.asarray(values) for name, values in observations(series, settings).items()}
    shape, run = truth.females.shape, truth.abundance
    drawn = {
        name: np.full(shape, np.nan) for name in ("mean", "sd", "females", "males", "age1", "catch")
    }

    at, error = data["abundance_at"], data["error"]
    drawn["mean"][:, at] = rng.lognormal(np.log(run[:, at]) + error**2 / 2, error)
    drawn["sd"][:, at] = drawn["mean"][:, at] * np.sqrt(np.expm1(error**2))

    for name in ("sexing", "binomial_sexing"):
        at = data[f"{name}_at"]
        sexed = np.round(data[f"{name}_females"] + data[f"{name}_males"]).astype(int)
        if name == "sexing":
            females, males = (
                np.round(np.minimum(fish[:, at], 4e8)).astype(int)
                for fish in (truth.females, truth.males)
            )
            sexed = np.minimum(sexed, females + males)
            found = rng.hypergeometric(females, males, sexed)
        else:
            found = rng.binomial(sexed, truth.females[:, at] / run[:, at])
        drawn["females"][:, at], drawn["males"][:, at] = found, sexed - found

    aged, share = series.of("smolt", "aged"), truth.age1_share
    at, weight = data["smolt_age_at"], settings.smolt_age_weight
    drawn["age1"][:, at] = aged[at] * rng.beta(weight * share[:, at], weight * (1 - share[:, at]))
    at = data["binomial_smolt_age_at"]
    drawn["age1"][:, at] = rng.binomial(aged[at].astype(int), share[:, at])

    catch = run * truth.exploitation
    at = data["catch_at"] + len(aged)
    drawn["catch"][:, at] = rng.lognormal(np.log(catch[:, at]), settings.catch_log_sd)
    at = data["zero_catch_at"] + len(aged)
    drawn["catch"][:, at] = rng.poisson(catch[:, at])

    for column, flag in (("females", "sexing"), ("males", "sexing"), ("age1", "ages")):
        drawn[column][:, series.table[f"{flag}_assumed"]] = np.nan
    return drawn
