"""Refits of a river's replicates: what each model makes of a known truth."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd
import xarray as xr

from grilse.assessment.advice_tables import current_state_of
from grilse.biology import SEXES
from grilse.config.fits import THRESHOLD, Covariates, FitSettings
from grilse.config.stages import Advice
from grilse.fits.fitting import fit_life_cycle
from grilse.fits.posterior import flat, series_of, settings_of, standard_from
from grilse.fits.refits import for_refit
from grilse.inheritance.inheritance_verdict import by_counts, evidence
from grilse.inheritance.trend_check import trend_check
from grilse.lifecycle.parents import UNSCALED, Standard
from grilse.lifecycle.variants import variant_named
from grilse.prepare.series import Series
from grilse.prepare.trends import change_along_line
from grilse.projection.fitted_river import FittedRiver, spaced_draws
from grilse.sampling.seeds import seed_for
from grilse.simulate.individuals import like_vgll3
from grilse.tables.intervals import interval
from grilse.validation.design import LASTING_CHANGES, THESIS_ESTIMATES, Case
from grilse.validation.replicates import Replicate, replicate_of

_GENES = {"none": None, "neutral": like_vgll3(0), "large": like_vgll3()}
_YEARLY = ("post_smolt_survival", *(f"maturation_{sex}" for sex in SEXES), "late_allele")


def _h2(fit: xr.DataTree, truth: float) -> dict:
    return {"quantity": "h2", "truth": truth, **interval(flat(fit["posterior"]["h2"]))}


def _yearly(fit: xr.DataTree, replicate: Replicate) -> Iterator[dict]:
    """How the threshold fit's yearly states compare with the truth, on average over the years."""
    posterior = fit["posterior"].to_dataset()
    for sex in SEXES:
        posterior[f"maturation_{sex}"] = posterior["maturation"].sel(sex=sex, drop=True)
    for name in (name for name in _YEARLY if name in posterior):
        years = replicate.smolts.assign(**interval(flat(posterior[name]))).dropna(subset=name)
        error, held = years["median"] - years[name], years[name].between(years["q05"], years["q95"])
        yield {
            "quantity": name,
            "mean_error": error.abs().mean(),
            "bias": error.mean(),
            "coverage": held.mean(),
        }


def run_case(case: Case, fits: Mapping[str, xr.DataTree], draws: int, seed: int) -> pd.DataFrame:
    """Simulate a replicate of the threshold fit, and fit it as each of `fits` was fitted."""
    own_seed = seed_for(seed, case.number, case.h2, case.environment, case.gene, case.length)
    rng = np.random.default_rng(own_seed)
    fitted = FittedRiver.of(fits[THRESHOLD], spaced_draws(fits[THRESHOLD], 200))
    replicate = replicate_of(fitted, rng, case.h2, case.environment, _GENES[case.gene], case.length)
    rows: list[dict] = []

    def settings(name: str) -> FitSettings:
        """A replicate has no covariates, eggs as given, and males that are equally fecund."""
        refit = for_refit(settings_of(fits[name]), draws, own_seed)
        rates = refit.rates.model_copy(update={"eggs_1sw_multiple": 1, "male_fecundity_ratio": 1})
        return refit.model_copy(update={"covariates": Covariates(), "rates": rates})

    def refit(name: str, series: Series, standard: Standard = UNSCALED) -> tuple[xr.DataTree, dict]:
        fit = fit_life_cycle(series, settings(name), standard, checks=False)
        return fit, {"model": name, "converged": bool(fit.attrs["converged"])}

    fit, labels = refit(THRESHOLD, replicate.series)
    judged = evidence(fit, None)
    labels["first_look"] = by_counts(fit).verdict
    if judged.basis == "second_look":
        judged = evidence(fit, by_counts(trend_check(fit)).verdict)
    rows.append(labels | _h2(fit, case.h2) | {"verdict": judged.verdict})
    rows += [labels | row for row in _yearly(fit, replicate)]
    is_null = (case.h2, case.gene, case.length) == (0, "none", None)
    if is_null and case.environment not in LASTING_CHANGES:
        years = current_state_of(fit, Advice()).returned
        shares = flat(fit["posterior"]["joint_maturation"].sel(smolt_year=years))
        change = change_along_line(years, shares, rng)
        rows.append(labels | {"quantity": "maturation_change", **interval(change)})
    if case.compared:
        window = replicate.series.until(series_of(fits["baseline"]).calendar.last)
        baseline = refit("baseline", window)[0]
        for name in (name for name in THESIS_ESTIMATES if name in fits):
            variant = variant_named(settings(name).variant)
            fit, labels = refit(name, window, standard_from(baseline, settings(name), variant))
            rows.append(labels | _h2(fit, case.h2))
    return pd.DataFrame(asdict(case) | {"years": len(replicate.smolts)} | row for row in rows)
