"""One fit's posterior, put together from a river's series and the fit's settings."""

import numpy as np
from scipy.special import logit

from grilse.arrays import Array
from grilse.biology import SEA_AGES, SEXES
from grilse.config.fits import FitSettings
from grilse.config.priors import LogNormal, Normal, Priors, prior_data
from grilse.fits.anchors import anchors
from grilse.fits.density import log_density
from grilse.fits.observations import observations
from grilse.fits.states import SPREADS
from grilse.lifecycle.parents import UNSCALED, Standard
from grilse.lifecycle.variants import all_coefficients, all_terms, variants
from grilse.prepare.series import Series
from grilse.sampling.target import Target

# The thesis's prior median of capacity is about six times the Scorff's usual smolt run.
_CAPACITY_IN_SMOLT_RUNS = 6


def scaled_to(series: Series, priors: Priors) -> Priors:
    """Give each prior that was left null the river's own scale."""

    def around(stage: str, factor: float = 1) -> LogNormal:
        typical = max(np.nanmedian(series.of(stage, "mean")), 1)
        return LogNormal(log_mean=np.log(factor * typical), log_sd=1)

    scaled = {
        "capacity": around("smolt", _CAPACITY_IN_SMOLT_RUNS),
        "first_smolts": around("smolt"),
        "first_1sw": around("1SW"),
        "first_2sw": around("2SW"),
    }
    return priors.model_copy(update={n: p for n, p in scaled.items() if not getattr(priors, n)})


def _prior_data(priors: Priors, used: dict[str, str]) -> dict[str, float]:
    common, by_sex = priors.maturation_mean, priors.sex_effect
    named = {name: prior for name, prior in priors if name != "other"}
    named["maturation_level"] = Normal(
        mean=common.mean + by_sex.mean, sd=np.sqrt(common.sd**2 + by_sex.sd**2 / 2)
    )
    named["maturation_gap"] = Normal(mean=0, sd=np.sqrt(2) * by_sex.sd)
    for name in sorted(set(all_coefficients()) - {"h2"}):
        named[name] = priors.named(used[name]) if name in used else Normal(mean=0, sd=1)
    return prior_data(**named)


def life_cycle_target(
    series: Series, settings: FitSettings, standard: Standard = UNSCALED
) -> Target:
    """Every variant has the same coordinates and data; those it does not use are fixed."""
    variant, priors = variants()[settings.variant], scaled_to(series, settings.priors)
    data, start = anchors(series, settings)
    growth = series.of("smolt", "growth")
    years = np.zeros(len(growth))

    start |= dict.fromkeys(("crowding", "smolt_age_effect", *all_coefficients()), 0.0)
    start |= {"h2": logit(priors.h2.a / (priors.h2.a + priors.h2.b))}
    start |= dict.fromkeys(SPREADS, logit(0.1))
    start |= {"growth": np.nan_to_num(growth), "post_smolt_survival": years}
    fixed: dict[str, Array] = {n: n not in variant.coefficients for n in all_coefficients()}
    fixed["smolt_age_effect"] = not variant.by_smolt_age
    fixed["growth"] = np.isfinite(growth) | (not variant.uses_growth)
    for sex in SEXES:
        start[f"maturation_{sex}"] = years
        start[f"maturation_mean_{sex}"] *= variant.has_mean
        fixed[f"maturation_mean_{sex}"] = not variant.has_mean
        data |= {f"parent_mean_{sex}": standard.mean[sex], f"parent_sd_{sex}": standard.sd[sex]}
    for age in SEA_AGES:
        start[f"exploitation_{age}"] = np.zeros(len(series.of(age, "year")))
        fixed[f"exploitation_{age}"] = np.isfinite(series.of(age, "exploitation"))
        data[f"eggs_per_female_{age}"] = np.log(series.of(age, "eggs_per_female"))
        data[f"sea_survival_{age}"] = settings.rates.log_sea_survival()[age]

    data |= {
        "time": np.arange(len(years), dtype=float),
        "male_fecundity_ratio": np.log(settings.rates.male_fecundity_ratio),
        **{f"uses_{name}": float(term in variant.terms) for name, term in all_terms().items()},
        **_prior_data(priors, variant.coefficients),
        **observations(series, settings.observation),
    }
    # Abundances are known far better than to a factor of e.
    scatter = dict.fromkeys(("smolts", "age1_share", "first_1SW", "first_2SW"), 0.1)
    return Target(log_density, start, data, fixed, scatter)
