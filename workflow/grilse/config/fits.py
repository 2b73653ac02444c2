"""The settings of one life-cycle fit."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, field_validator

from grilse.biology import SMOLT_AGES
from grilse.config.base import Section, key
from grilse.config.priors import THESIS_EXPLOITATION, Priors
from grilse.lifecycle.maturation import Variant
from grilse.lifecycle.threshold import Breeding


class Rates(Section):
    """Rates that the data cannot estimate (Favreau 2022, eqs. 14–15)."""

    monthly_mortality: float = key(
        0.03, "Monthly mortality at sea, after a fish has decided whether to mature.", ge=0
    )
    months_1sw: float = key(
        9, "Months from the decision to mature to the return of a 1SW fish.", ge=0
    )
    months_2sw: float = key(17, "Months from that decision to the return of a 2SW fish.", ge=0)
    months_3sw: float = key(29, "Months from that decision to the return of a 3SW fish.", ge=0)
    second_year_mortality: float | None = key(
        None,
        "Monthly mortality in the extra months that an older fish spends at sea. Null: "
        "`monthly_mortality`.",
        ge=0,
    )
    male_fecundity_ratio: float = key(
        1, "The offspring of an older male, divided by those of a 1SW male.", gt=0
    )
    eggs_1sw_multiple: float = key(
        1, "Multiplies a 1SW female's eggs, for a sensitivity run.", gt=0
    )
    release_mortality: float = key(0.07, "Share of the released fish that die.", ge=0, le=1)

    def sea_survival(self) -> dict[str, float]:
        first = -self.monthly_mortality * self.months_1sw
        later = self.second_year_mortality
        later = self.monthly_mortality if later is None else later
        months = {"1SW": self.months_1sw, "2SW": self.months_2sw, "3SW": self.months_3sw}
        return {age: math.exp(first - later * (n - self.months_1sw)) for age, n in months.items()}

    def survival_to(self, sea_ages: Iterable[str]) -> np.ndarray:
        """From the end of the first summer to each of these returns (docs/model.md, eq. 13)."""
        return np.array([self.sea_survival()[age] for age in sea_ages])


class Genetics(Section):
    """What the threshold model assumes."""

    parr_share: float = key(0.3, "Share of the eggs that mature parr sire.", ge=0, le=1)
    breeding_share: float = key(
        0.5,
        "The effective number of breeders as a share of the spawners. It sets the genetic drift.",
        gt=0,
    )
    most_breeders: float = key(
        500,
        "The ceiling on the effective number of breeders. It keeps some drift in a large river, "
        "to stand for strays and for unknown selection.",
        ge=10,
    )

    @property
    def breeding(self) -> Breeding:
        return Breeding(self.breeding_share, self.most_breeders)


class Observation(Section):
    sex_counts: Literal["hypergeometric", "binomial"] = key(
        "hypergeometric", "Likelihood of the sexed samples: `hypergeometric` or `binomial`."
    )
    census_share: float = key(
        0.75,
        "A sexed sample that is over this share of its run is always treated as binomial.",
        gt=0,
        le=1,
    )
    catch_log_sd: float = key(0.05, "Error of a catch, on the log scale.", gt=0)
    least_abundance_cv: float = key(
        0.02, "The smallest CV that an estimate of a run may have.", gt=0
    )
    smolt_age_weight: float = key(1000, "Dirichlet weight of a year's smolt ages.", gt=0)
    well_aged: int = key(
        100,
        "A year with fewer aged smolts than this is treated as a multinomial sample instead.",
        ge=1,
    )


# `grilse init` has copied this into analyses, so it does not show that anyone chose it.
GUESSED_AGE1_SHARE = 0.8


class Fallback(Section):
    """What stands in for a table that the river does not have."""

    eggs_1sw: float = key(3500, "Eggs per 1SW female (ICES, France).", gt=0)
    eggs_2sw: float = key(6900, "Eggs per 2SW female (ICES, France).", gt=0)
    eggs_3sw: float | None = key(None, "Eggs per 3SW female. Null: as a 2SW female.", gt=0)
    eggs_repeat: float | None = key(None, "Eggs per repeat spawner. Null: as a 2SW female.", gt=0)
    female_share_1sw: float = key(0.45, "Share of females in 1SW returns.", gt=0, lt=1)
    female_share_2sw: float = key(0.8, "Share of females in 2SW returns.", gt=0, lt=1)
    female_share_3sw: float | None = key(
        None, "Share of females in 3SW returns. Null: as in 2SW returns.", gt=0, lt=1
    )
    smolt_age: int | None = key(
        None, "The usual smolt age, if you know no more.", ge=SMOLT_AGES[0], le=SMOLT_AGES[-1]
    )
    smolt_ages: dict[int, Annotated[float, Field(ge=0)]] | None = key(
        None, "The usual mix of smolt ages where no fish were aged, as `{3: 0.65, 4: 0.35}`."
    )
    age1_share: float = key(
        GUESSED_AGE1_SHARE,
        "The usual share of age-1 smolts, if the rest are of age 2. Left at this default, it "
        "is treated as a guess.",
        gt=0,
        lt=1,
    )
    sample_size: float = key(
        20, "An assumed share has the weight of a sample of this many fish a year.", gt=0
    )
    exploitation: float = key(0, "Exploitation rate where no catch is ever given.", ge=0, lt=1)
    post_smolt_survival: float = key(
        0.1,
        "The survival at sea that is assumed if there are no smolt counts. The estimated numbers "
        "of parr, and their priors, depend on it.",
        gt=0,
        lt=1,
    )

    @field_validator("smolt_ages")
    @classmethod
    def _a_mix(cls, shares: dict[int, float] | None) -> dict[int, float] | None:
        if shares is not None and not set(shares) <= set(SMOLT_AGES):
            raise ValueError(f"smolt ages run from {SMOLT_AGES[0]} to {SMOLT_AGES[-1]}")
        if shares is not None and abs(sum(shares.values()) - 1) > 0.025:
            raise ValueError("give shares that add up to 1")
        return shares


class Sampler(Section):
    chains: int = key(4, "Chains in a fit.", ge=2)
    tune: int = key(200, "Warm-up draws in a chain.", ge=50)
    draws: int = key(
        750,
        "The least number of draws in a chain. It takes more if the fit has not converged.",
        ge=50,
    )
    target_accept: float = key(0.85, "Acceptance rate that the first attempt aims at.", gt=0, lt=1)
    attempts: int = key(
        4,
        "How often a fit may start, if its chains diverge or disagree. It also limits a "
        "chain's length. If this is set to 1, 2, 3 or more, a chain may take up to 1, 4, 16 or 32 "
        "times `draws`.",
        ge=1,
        le=6,
    )
    max_rhat: float = key(1.01, "Convergence: largest R-hat.", gt=1)
    min_ess_bulk: float = key(1000, "Convergence: least bulk effective sample size.", ge=0)
    min_ess_tail: float = key(400, "Convergence: least tail effective sample size.", ge=0)


type SexWeights = Literal["equal", "sd"]
type Shifting = Literal["survival", "recruitment"]
type Process = Literal["maturation", "survival", "recruitment"]
_SWITCHES = ("persistent", "shifting", "all_years")


class Covariates(Section):
    maturation: list[str] = Field(default=[])
    survival: list[str] = Field(default=[])


class CovariateOptions(Section):
    maturation: list[str] | None = key(
        None, "Columns of the `covariates` table that act on maturation."
    )
    survival: list[str] | None = key(None, "Columns that act on post-smolt survival.")


def options_of(fit: dict[str, Any]) -> list[Any]:
    """The values of the options that a sensitivity run inherits. A missing one is None."""
    covariates = fit.get("covariates")
    covariates = covariates if isinstance(covariates, dict) else {}
    return [
        *(fit.get(name) for name in _SWITCHES),
        *(covariates.get(name) for name in Covariates.model_fields),
    ]


def with_empty_options_unset(fit: dict[str, Any]) -> dict[str, Any]:
    """The same fit, with null in place of each option that is `[]` or `false`."""

    def unset(values: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
        return values | {name: None for name in names if values.get(name) in ([], False)}

    if isinstance(covariates := fit.get("covariates"), dict):
        fit = fit | {"covariates": unset(covariates, Covariates.model_fields)}
    return unset(fit, _SWITCHES)


class Fit(Section):
    """An option that is null is not set: it is off, or a sensitivity run takes it from its fit."""

    variant: str = key(..., "The model of maturation.")
    priors: dict[str, Any] = key({}, "Priors that differ in this fit.")
    rates: dict[str, Any] = key({}, "Rates that differ in this fit.")
    genetics: dict[str, Any] = key({}, "Settings under `genetics` that differ in this fit.")
    sex_weights: SexWeights = key(
        "equal", "Breeder's equation: weigh the sexes `equal` or by `sd`."
    )
    covariates: CovariateOptions = CovariateOptions()
    persistent: list[Process] | None = key(
        None, "Residuals that persist between years: `maturation`, `survival`, `recruitment`."
    )
    shifting: list[Shifting] | None = key(
        None, "Processes whose mean follows a random walk, with heavy-tailed yearly deviations."
    )
    as_thesis: bool | None = key(None, "This fit's own `as_thesis`. Null: the analysis's.")
    all_years: bool | None = key(
        None, "If true, fit every count up to the last, whatever `last_smolt_year` is."
    )
    sensitivity_of: str | None = key(
        None,
        "The fit that this one is a sensitivity run of. It has that fit's `covariates`, "
        "`persistent`, `shifting`, `as_thesis` and `all_years`, unless it gives its own: `[]` "
        "or `false` switches one off. A sensitivity run of a threshold fit also inherits that "
        "fit's `priors`, `rates` and `genetics`.",
    )


class FitSettings(Section):
    """Everything in the config that one fit depends on, and nothing else."""

    variant: str
    priors: Priors = Priors()
    rates: Rates = Rates()
    genetics: Genetics = Genetics()
    sex_weights: SexWeights = "equal"
    observation: Observation = Observation()
    sampler: Sampler = Sampler()
    seed: int = 1
    covariates: Covariates = Covariates()
    persistent: list[Process] = Field([])
    shifting: list[Shifting] = Field([])
    as_thesis: bool = False
    all_years: bool = False
    sexes_share_years: bool = False  # Otherwise each sex's residual is its own, as in the thesis.
    assumed_survival: float = Fallback().post_smolt_survival

    def series_table(self, variant: Variant) -> str:
        """The table that the fit reads. An assessment need not wait for scales or genotypes."""
        if not self.all_years:
            return "series"
        return "series_all_data" if variant.uses_growth or variant.threshold else "series_all_years"

    @property
    def pools_exploitation(self) -> bool:
        return not self.as_thesis and self.priors.exploitation == THESIS_EXPLOITATION


def _sensitivity(of: str, **changes: Any) -> Fit:
    return Fit(variant=of, sensitivity_of=of, **changes)


def _h2(a: float, b: float) -> dict[str, Any]:
    return {"h2": {"a": a, "b": b}}


# With this mortality, a 2SW fish is half as likely to come back as a 1SW fish.
_HALF_SURVIVAL = {"second_year_mortality": round(math.log(2) / 8, 4)}

ASSESSMENT, THRESHOLD = "assessment", "threshold"
# The forms that the threshold variant takes, by what a river has measured of growth
WITH_SIZES, WITHOUT_GROWTH = "threshold_sizes", "threshold_no_growth"
_EVERY_YEAR: dict[str, Any] = {
    "as_thesis": False,
    "all_years": True,
    "persistent": ["survival", "maturation"],
    "shifting": ["survival", "recruitment"],
}
# The thesis's priors, on a scale whose unit is about 1.7 logits
_ON_LIABILITIES = {
    **{name: {"mean": 0, "sd": 1.2} for name in ("maturation_mean", "sex_effect", "growth_slope")},
    "maturation_sd": {"lower": 0.05, "upper": 3},
}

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
    ASSESSMENT: Fit(variant="baseline", **_EVERY_YEAR),
    # More room in the river, and a survival from egg to smolt of a few per cent at best.
    "assessment_priors": Fit(
        variant="baseline",
        sensitivity_of=ASSESSMENT,
        priors={"capacity_multiple": 3, "egg_survival": {"a": 1, "b": 49}},
    ),
    THRESHOLD: Fit(variant=THRESHOLD, priors=_ON_LIABILITIES, **_EVERY_YEAR),
    "threshold_fecundity": _sensitivity(THRESHOLD, rates={"eggs_1sw_multiple": 1.25}),
}
