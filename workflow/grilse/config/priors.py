"""The priors of the three Bayesian models. Normal priors take a standard deviation."""

from typing import Self

from pydantic import Field, model_validator

from grilse.config.base import Section, key


class Normal(Section):
    mean: float
    sd: float = Field(gt=0)

    def __str__(self) -> str:
        return f"Normal({self.mean:.3g}, sd {self.sd:.3g})"


class HalfNormal(Section):
    sd: float = Field(gt=0)

    def __str__(self) -> str:
        return f"Half-normal(sd {self.sd:.3g})"


class LogNormal(Section):
    log_mean: float
    log_sd: float = Field(gt=0)

    def __str__(self) -> str:
        return f"Log-normal({self.log_mean:.3g}, sd {self.log_sd:.3g})"


class Beta(Section):
    a: float = Field(gt=0)
    b: float = Field(gt=0)

    def __str__(self) -> str:
        return "Uniform(0, 1)" if self.a == self.b == 1 else f"Beta({self.a:g}, {self.b:g})"


class Uniform(Section):
    lower: float = Field(ge=0)
    upper: float

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.upper <= self.lower:
            raise ValueError("upper must be above lower")
        return self

    def __str__(self) -> str:
        return f"Uniform({self.lower:g}, {self.upper:g})"


type Prior = Normal | HalfNormal | LogNormal | Beta | Uniform


THESIS_EXPLOITATION = Beta(a=1, b=2)
_SD = Uniform(lower=0, upper=5)
_LOGIT = Normal(mean=0, sd=2)
_YEARLY_SD = Uniform(lower=0.1, upper=3)


class Priors(Section):
    """Favreau (2022), Appendix IV. A prior left null is scaled to the river."""

    capacity: LogNormal | None = key(None, "Parr capacity, k. Null: 6 × the typical smolt run.")
    capacity_multiple: float = key(
        1, "A factor by which to multiply the median of the prior on capacity.", gt=0
    )
    egg_survival: Beta = key(Beta(a=0.14, b=1.86), "Egg-to-parr survival at low density, α.")
    recruitment_sd: Uniform = key(
        Uniform(lower=0.1, upper=5), "Standard deviation of log recruitment."
    )
    age1_share: Beta = key(
        Beta(a=2, b=2), "Share of a cohort smolting at age 1, if smolts of 1 and 2 are aged."
    )
    smolt_age_concentration: float = key(
        10,
        "For other smolt ages, the weight of the Dirichlet prior on a cohort's mix of ages.",
        gt=0,
    )
    female_share: Beta = key(Beta(a=10, b=10), "Share of females in a year's smolts.")
    female_share_mean: Normal = key(
        Normal(mean=0, sd=0.5), "In a fit of `all_years`, the mean logit of that share."
    )
    female_share_sd: Uniform = key(
        Uniform(lower=0.05, upper=0.6),
        "The standard deviation of the quantity above, between years.",
    )
    first_smolts: LogNormal | None = key(
        None, "Smolt runs with parents before the fit. Null: the typical run."
    )
    first_1sw: LogNormal | None = key(
        None, "1SW runs from smolts before the fit. Null: the typical run."
    )
    first_2sw: LogNormal | None = key(
        None, "2SW runs from smolts before the fit. Null: the typical run."
    )
    first_female_share: Beta = key(Beta(a=1, b=1), "Share of females in those first adult runs.")
    exploitation: Beta = key(
        THESIS_EXPLOITATION,
        "Each year's own exploitation rate. Used with `as_thesis`, or if you change it.",
    )
    exploitation_mean: Normal = key(
        Normal(mean=-2, sd=2),
        "The mean logit exploitation rate of a stage, if the prior above is not used.",
    )
    exploitation_sd: Uniform = key(
        _YEARLY_SD, "The standard deviation of the quantity above, between years."
    )
    share_caught: Normal = key(
        Normal(mean=-0.66, sd=1), "Mean logit share of the run caught, without `catch_rates`."
    )
    share_caught_gap: Normal = key(
        Normal(mean=0, sd=0.3), "The difference of each stage from that mean logit catch rate."
    )
    share_caught_step: LogNormal = key(
        LogNormal(log_mean=-1.6, log_sd=0.2),
        "The standard deviation of the catch rate's yearly drift between counts.",
    )
    share_caught_year_sd: LogNormal = key(
        LogNormal(log_mean=-0.35, log_sd=0.25),
        "The standard deviation of the catch rate's year effect, which the stages share.",
    )
    share_caught_sd: LogNormal = key(
        LogNormal(log_mean=-1.0, log_sd=0.3),
        "The standard deviation of each stage's own year effect on the catch rate.",
    )
    return_year_sd: LogNormal = key(
        LogNormal(log_mean=-1.5, log_sd=0.15),
        "On a river known from catches, all size classes have a common year effect on the log of "
        "the run. This is its standard deviation.",
    )
    shared_count_error: HalfNormal = key(
        HalfNormal(sd=2),
        "An error that is common to all of a year's counts of spawners, as a multiple of their "
        "stated errors.",
    )
    earlier_releases: Beta = key(
        Beta(a=1, b=1),
        "How common releasing was, five years before its records begin. 0 means that no fish were "
        "released, and 1 means the same share as in the first recorded year.",
    )
    survival_mean: Normal = key(Normal(mean=0, sd=3.1623), "Mean logit post-smolt survival, ν.")
    survival_sd: Uniform = key(_SD, "Standard deviation of logit post-smolt survival.")
    maturation_mean: Normal = key(_LOGIT, "Logit maturation common to the sexes, μ.")
    sex_effect: Normal = key(_LOGIT, "Each sex's addition to logit maturation.")
    maturation_sd: Uniform = key(
        Uniform(lower=0.1, upper=5),
        "Residual sd of logit maturation. Sampling error alone gives about 0.1.",
    )
    growth_slope: Normal = key(_LOGIT, "Slope of logit maturation on the growth anomaly.")
    h2: Beta = key(Beta(a=1, b=1), "Heritability. `{a: 1, b: 1}` is uniform.")
    smolt_age_effect: Normal = key(
        Normal(mean=0, sd=2.8284), "What smolting a year younger adds to logit maturation."
    )
    second_maturation_mean: Normal = key(
        Normal(mean=2, sd=2), "Mean logit share of the waiting fish that mature as 2SW, not 3SW."
    )
    second_maturation_sd: Uniform = key(
        _YEARLY_SD, "The standard deviation of the quantity above, between years."
    )
    threshold_gap_mean: Normal = key(
        Normal(mean=0.3, sd=1), "Threshold model: mean log gap between the 1SW and 2SW thresholds."
    )
    threshold_gap_sd: Uniform = key(
        Uniform(lower=0.03, upper=1), "The standard deviation of the quantity above, between years."
    )
    gene_effect: Normal = key(
        Normal(mean=0, sd=1),
        "The gene's effect, a, which is half of the difference in liability between EE and "
        "LL fish.",
    )
    gene_dominance: Normal = key(
        Normal(mean=0, sd=1),
        "The gene's dominance, d, which is the distance of EL fish from the midpoint of EE and LL.",
    )
    first_late_allele: Beta = key(Beta(a=2, b=2), "Frequency of L before the first year.")
    repeat_survival_mean: Normal = key(
        Normal(mean=-2, sd=2), "Mean logit share of spawners that return the next year."
    )
    repeat_survival_sd: Uniform = key(
        _YEARLY_SD, "The standard deviation of the quantity above, between years."
    )
    covariate_slope: Normal = key(Normal(mean=0, sd=1), "Logit slope on a standardised covariate.")
    persistence: Beta = key(Beta(a=2, b=2), "Correlation of a residual with the year before's.")
    level_step: HalfNormal = key(HalfNormal(sd=0.2), "The sd of a random walk's yearly step.")
    other: dict[str, Normal] = key({}, "Priors that a variant of your own names.")

    def named(self, name: str) -> Prior:
        """A prior under `other` cannot stand in for one of the model's own."""
        return getattr(self, name) if name in type(self).model_fields else self.other[name]


class TrapPriors(Section):
    efficiency: Normal = key(Normal(mean=0, sd=2.5), "Mean logit efficiency of a sample.")
    efficiency_sd: Uniform = key(
        Uniform(lower=0, upper=3), "The standard deviation of the quantity above, between years."
    )
    flow_slope: Normal = key(
        Normal(mean=0, sd=1), "The slope of logit efficiency on standardised log flow."
    )
    run: Normal = key(Normal(mean=6, sd=5), "Mean log run of a stage.")
    run_sd: Uniform = key(Uniform(lower=0.1, upper=3), "The sd of the log run between years.")


class JuvenilePriors(Section):
    baseline: Normal = key(Normal(mean=0, sd=1.5), "The logits α1, β1, γ1 and δ1.")
    trade_off: Normal = key(Normal(mean=0, sd=1.5), "The survival differences α2 and δ2.")
    gradient: Normal = key(Normal(mean=0, sd=0.3), "The reaction norm's slope β2, per mm.")
    heterogeneity: Normal = key(Normal(mean=0, sd=1), "σ of the random effect, cut at zero.")
    probability: Beta = key(Beta(a=1, b=1), "Each detection probability, and Δ.")
