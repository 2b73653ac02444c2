"""The parts from which each model of maturation is built."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from grilse.arrays import Array, inverse_logit, log, stack
from grilse.biology import SEXES
from grilse.lifecycle.parents import Standard

type Parameters = Mapping[str, Array]

SAMPLING_GAP_SD = 0.1


@dataclass(frozen=True)
class Cohort:
    """What is known of a smolt year when its fish decide whether to mature."""

    time: Array  # Years since the first fitted smolt year
    log_smolts: Array
    growth: Array  # None unless a term sets `uses_growth`
    parents: Any  # `Parents`, or None unless a term sets `uses_parents`
    standard: Standard


@dataclass(frozen=True)
class Term:
    """One addition to logit maturation."""

    name: str
    effect: Callable[[Parameters, Cohort, str], Array]
    # Each coefficient and the name of its prior. All are normal, but for `h2`.
    coefficients: Mapping[str, str]
    uses_growth: bool = False
    # The parents' trait whose mean and sd must be fixed first, if the term reads one.
    uses_parents: Literal["before", "after"] | None = None
    # Its slopes on the midparents before and after selection. They only speed up the sampler.
    slopes: Callable[[Parameters], tuple[Array, Array]] = lambda parameters: (0, 0)


@dataclass(frozen=True)
class Variant:
    label: str
    terms: tuple[Term, ...] = ()
    has_mean: bool = True
    by_smolt_age: bool = False
    threshold: bool = False  # The terms then add to the liability of `lifecycle.threshold`.
    uses_sizes: bool = False  # Its growth then comes from the sizes of single fish.

    @property
    def uses_growth(self) -> bool:
        return any(term.uses_growth for term in self.terms)

    @property
    def uses_parents(self) -> str | None:
        return next((term.uses_parents for term in self.terms if term.uses_parents), None)

    @property
    def coefficients(self) -> dict[str, str]:
        of_terms = {name: prior for term in self.terms for name, prior in term.coefficients.items()}
        return of_terms | ({"h2": "h2"} if self.threshold else {})

    def expected(self, parameters: Parameters, cohort: Cohort) -> Array:
        """Logit maturation by sex, without its residual."""
        by_sex = []
        for sex in SEXES:
            mean = parameters[f"maturation_mean_{sex}"] if self.has_mean else 0.0
            effects = (term.effect(parameters, cohort, sex) for term in self.terms)
            by_sex.append(sum(effects, mean + 0 * cohort.time))
        return stack(by_sex)


@dataclass(frozen=True)
class Residuals:
    """The two independent parts of a year's residual: one for each sex, as in the thesis.

    Where the adults were not sexed, nothing can tell the sexes' years apart. They then share a
    residual, and the gap between them varies only as much as sampling error would make it.
    Sexed adults can share one too, and then show how much the gap varies.
    """

    shared: bool
    sexed: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return ("shared", "gap") if self.shared else SEXES

    @property
    def parameters(self) -> list[str]:
        if self.shared:
            return ["maturation_sd", "maturation_sd_gap"][: 1 + self.sexed]
        return [f"maturation_sd_{sex}" for sex in SEXES]

    @property
    def weights(self) -> np.ndarray:
        """By part and sex."""
        return np.array([[0.5, 0.5], [-1, 1]]) if self.shared else np.eye(2)

    def sd(self, parameters: Parameters) -> Array:
        first, *others = (parameters[name] for name in self.parameters)
        return stack([first, *(others or [0 * first + SAMPLING_GAP_SD])])

    def of(self, by_sex: Array) -> Array:
        return (self.weights[:, :, None] * by_sex).sum(axis=1) if self.shared else by_sex

    def by_sex(self, parts: Array) -> Array:
        return parts[0] + np.array([[-0.5], [0.5]]) * parts[1] if self.shared else parts


def smolt_age_offsets(effect: Array, smolt_ages: Array, usual_shares: Array) -> Array:
    """What eq. A1 adds for each smolt age: `effect` for each year below the river's mean age."""
    return effect * (smolt_ages @ usual_shares - smolt_ages)[:, None]


def over_smolt_ages(logit_by_age: Array, smolt_age_shares: Array) -> Array:
    """Logit maturation of a year's smolts, from that of each sex and smolt age."""
    maturing, waiting = (
        (inverse_logit(logit) * smolt_age_shares).sum(axis=1)
        for logit in (logit_by_age, -logit_by_age)
    )
    return log(maturing / waiting)
