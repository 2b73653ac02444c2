"""The settings of one life-cycle fit."""

import math
from typing import Any, Literal

from grilse.config.base import Section, key
from grilse.config.priors import Priors


class Rates(Section):
    """Rates that the data cannot estimate (Favreau 2022, eqs. 14–15)."""

    monthly_mortality: float = key(0.03, "Mortality at sea after maturation is decided.", ge=0)
    months_1sw: float = key(9, "Months from that decision to the 1SW return.", ge=0)
    months_2sw: float = key(17, "Months from that decision to the 2SW return.", ge=0)
    second_year_mortality: float | None = key(
        None, "Monthly mortality in a 2SW fish's extra months. Null: the same.", ge=0
    )
    male_fecundity_ratio: float = key(1, "Offspring of a 2SW male over those of a 1SW.", gt=0)

    def log_sea_survival(self) -> dict[str, float]:
        first = -self.monthly_mortality * self.months_1sw
        later = self.second_year_mortality
        later = self.monthly_mortality if later is None else later
        return {"1SW": first, "2SW": first - later * (self.months_2sw - self.months_1sw)}


class Observation(Section):
    sex_counts: Literal["hypergeometric", "binomial"] = key(
        "hypergeometric", "Likelihood of the sexed samples: `hypergeometric` or `binomial`."
    )
    census_share: float = key(
        0.75, "A sample above this share of its run is binomial in any case.", gt=0, le=1
    )
    catch_log_sd: float = key(0.05, "Error of a catch, on the log scale.", gt=0)
    least_abundance_cv: float = key(0.02, "Floor on the error of an abundance.", gt=0)
    smolt_age_weight: float = key(1000, "Dirichlet weight of a year's smolt ages.", gt=0)
    well_aged: int = key(100, "A year with fewer aged smolts is binomial instead.", ge=1)


class Fallback(Section):
    """What stands in for a table that the river does not have."""

    eggs_1sw: float = key(3500, "Eggs per 1SW female (ICES, France).", gt=0)
    eggs_2sw: float = key(6900, "Eggs per 2SW female (ICES, France).", gt=0)
    female_share_1sw: float = key(0.45, "Share of females in 1SW returns.", gt=0, lt=1)
    female_share_2sw: float = key(0.8, "Share of females in 2SW returns.", gt=0, lt=1)
    age1_share: float = key(0.8, "Share of age-1 smolts.", gt=0, lt=1)
    sample_size: float = key(20, "An assumed share weighs as this many fish a year.", gt=0)
    exploitation: float = key(0, "Exploitation rate where no catch is ever given.", ge=0, lt=1)


class Sampler(Section):
    chains: int = key(4, "Chains in a fit.", ge=2)
    tune: int = key(400, "Warm-up draws in a chain.", ge=50)
    draws: int = key(1000, "Kept draws in a chain.", ge=50)
    target_accept: float = key(0.85, "Acceptance rate that the first attempt aims at.", gt=0, lt=1)
    attempts: int = key(4, "Attempts at the bar, each longer and in smaller steps.", ge=1, le=6)
    max_rhat: float = key(1.01, "The bar: largest R-hat.", gt=1)
    min_ess_bulk: float = key(1000, "The bar: least bulk effective sample size.", ge=0)
    min_ess_tail: float = key(400, "The bar: least tail effective sample size.", ge=0)


type SexWeights = Literal["equal", "sd"]


class Fit(Section):
    variant: str = key(..., "The model of maturation.")
    priors: dict[str, Any] = key({}, "Priors that differ in this fit.")
    rates: dict[str, Any] = key({}, "Rates that differ in this fit.")
    sex_weights: SexWeights = key(
        "equal", "Breeder's equation: weigh the sexes `equal` or by `sd`."
    )
    sensitivity_of: str | None = key(None, "The fit that this one is a sensitivity run of.")


class FitSettings(Section):
    """Everything in the config that one fit depends on, and nothing else."""

    variant: str
    priors: Priors = Priors()
    rates: Rates = Rates()
    sex_weights: SexWeights = "equal"
    observation: Observation = Observation()
    sampler: Sampler = Sampler()
    seed: int = 1


def _sensitivity(of: str, **changes: Any) -> Fit:
    return Fit(variant=of, sensitivity_of=of, **changes)


def _h2(a: float, b: float) -> dict[str, Any]:
    return {"h2": {"a": a, "b": b}}


# With this mortality, a 2SW fish is half as likely to come back as a 1SW fish.
_HALF_SURVIVAL = {"second_year_mortality": round(math.log(2) / 8, 4)}

DEFAULT_FITS = {
    "baseline": Fit(variant="baseline"),
    "growth": Fit(variant="growth"),
    "heritability": Fit(variant="heritability"),
    "growth_heritability": Fit(variant="growth_heritability"),
    "breeder": Fit(variant="breeder", priors=_h2(3, 9)),
    "smolt_age": Fit(variant="smolt_age"),
    "heritability_beta_1_4": _sensitivity("heritability", priors=_h2(1, 4)),
    "heritability_beta_3_9": _sensitivity("heritability", priors=_h2(3, 9)),
    "heritability_male_fecundity": _sensitivity(
        "heritability", rates={"male_fecundity_ratio": 1.5}
    ),
    "heritability_low_survival": _sensitivity("heritability", rates=_HALF_SURVIVAL),
    "heritability_high_survival": _sensitivity("heritability", rates={"second_year_mortality": 0}),
    "breeder_uniform": _sensitivity("breeder", priors=_h2(1, 1)),
    "breeder_beta_1_4": _sensitivity("breeder", priors=_h2(1, 4)),
    "breeder_sd_weights": _sensitivity("breeder", priors=_h2(3, 9), sex_weights="sd"),
    "breeder_low_survival": _sensitivity("breeder", priors=_h2(3, 9), rates=_HALF_SURVIVAL),
}
