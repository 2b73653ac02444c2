"""The parts from which each model of maturation is built."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from grilse.arrays import Array, exp, inverse_logit, log
from grilse.lifecycle.parents import Parents, Standard

type Parameters = Mapping[str, Array]


@dataclass(frozen=True)
class Cohort:
    """What is known of a smolt year when its fish decide whether to mature."""

    time: Array  # Years since the first fitted smolt year
    log_smolts: Array
    growth: Array
    parents: Parents
    standard: Standard


@dataclass(frozen=True)
class Term:
    """One addition to logit maturation."""

    name: str
    effect: Callable[[Parameters, Cohort, str], Array]
    # Each coefficient and the name of its prior. All are normal, but for `h2`.
    coefficients: Mapping[str, str]
    uses_growth: bool = False
    # The parents' trait whose mean and spread must be fixed first, if the term reads one.
    uses_parents: Literal["before", "after"] | None = None
    # Its slopes on the midparents before and after selection. They only speed up the sampler.
    slopes: Callable[[Parameters], tuple[Array, Array]] = lambda parameters: (0, 0)


@dataclass(frozen=True)
class Variant:
    label: str
    terms: tuple[Term, ...] = ()
    has_mean: bool = True
    by_smolt_age: bool = False

    @property
    def uses_growth(self) -> bool:
        return any(term.uses_growth for term in self.terms)

    @property
    def uses_parents(self) -> str | None:
        return next((term.uses_parents for term in self.terms if term.uses_parents), None)

    @property
    def coefficients(self) -> dict[str, str]:
        return {name: prior for term in self.terms for name, prior in term.coefficients.items()}


def expected_maturation(
    mean: Array,
    terms: Iterable[tuple[Array, Term]],
    parameters: Parameters,
    cohort: Cohort,
    sex: str,
) -> Array:
    """Logit maturation without its residual. Each term comes with a switch, 0 or 1."""
    return sum((switch * term.effect(parameters, cohort, sex) for switch, term in terms), mean)


def smolt_age_offsets(effect: Array, usual_age1_share: Array) -> tuple[Array, Array]:
    """What eq. A1 adds for age-1 and age-2 smolts, centred on the river's usual mix."""
    return effect * (1 - usual_age1_share), -effect * usual_age1_share


def over_smolt_ages(maturation: Array, age1_share: Array, offsets: tuple[Array, Array]) -> Array:
    """Logit maturation of a year's smolts, when each age has its own offset (eq. A1)."""
    share, odds = inverse_logit(age1_share), exp(maturation)
    age1, age2 = exp(offsets[0]), exp(offsets[1])
    waiting1, waiting2 = share / (1 + odds * age1), (1 - share) / (1 + odds * age2)
    return maturation + log((waiting1 * age1 + waiting2 * age2) / (waiting1 + waiting2))
