"""The observation models: Favreau (2022), eqs. 18–27. A missing year simply has no index."""

from grilse.arrays import Array, exp, inverse_logit, join, log, log_gamma, minimum, sqrt
from grilse.biology import SEA_AGES, SEXES
from grilse.fits.states import States
from grilse.lifecycle.transitions import both_sexes
from grilse.sampling.densities import binomial
from grilse.sampling.target import Values

# How far below zero, in fish, the floor lets the unsexed fish of one sex go.
_FLOOR = 0.4


def _log_falling_factorial(unsexed: Array, sexed: Array) -> Array:
    return log_gamma(unsexed + sexed + 1) - log_gamma(unsexed + 1)


def hypergeometric(females: Array, males: Array, sexed_females: Array, sexed_males: Array) -> Array:
    """Eqs. 21–23 for continuous abundances, without the constant log C(n, sexed females).

    It is exact wherever each sex is at least as numerous as its sample. Below that, where the
    log-gamma form has a wall, the unsexed fish meet a smooth floor and the shortfall costs a
    quadratic penalty, which leads the sampler back.
    """
    density, all_unsexed = 0.0, 0.0
    for fish, sexed in ((females, sexed_females), (males, sexed_males)):
        shortfall = minimum(fish - sexed, 0.0)
        floored = shortfall / sqrt(1 + (shortfall / _FLOOR) ** 2)
        unsexed = fish - sexed - shortfall + floored
        penalty = 0.5 * ((shortfall - floored) / (0.3 + 0.05 * sexed)) ** 2
        density += _log_falling_factorial(unsexed, sexed) - penalty
        all_unsexed += unsexed
    return density - _log_falling_factorial(all_unsexed, sexed_females + sexed_males)


def _dirichlet(logit: Array, observed: Array, weight: Array) -> Array:
    """Eq. 25, which for two ages is a beta density."""
    age1 = weight * inverse_logit(logit)
    age2 = weight - age1
    return age1 * log(observed) + age2 * log(1 - observed) - log_gamma(age1) - log_gamma(age2)


def log_likelihood(states: States, x: Values, data: Values) -> dict[str, Array]:
    """Indices run through the smolt years, then the 1SW years, then the 2SW years."""
    runs = [states.runs[age] for age in SEA_AGES]
    fish = {s: join(states.smolts[s], *(run.returns[s] for run in runs)) for s in SEXES}
    abundance = join(x["smolts"], *(both_sexes(run.returns) for run in runs))
    catch = join(*(run.catch() for run in runs))  # No smolt years here.

    def at(values: Array, name: str) -> Array:
        return values[..., data[f"{name}_at"]]

    return {
        "abundance": -0.5 * ((at(abundance, "abundance") - data["abundance"]) / data["error"]) ** 2,
        "sexing": hypergeometric(
            *(exp(at(fish[sex], "sexing")) for sex in SEXES),
            *(data[f"sexing_{sex}s"] for sex in SEXES),
        ),
        "binomial_sexing": binomial(
            at(fish["female"] - fish["male"], "binomial_sexing"),
            *(data[f"binomial_sexing_{sex}s"] for sex in SEXES),
        ),
        "smolt_age": _dirichlet(
            at(x["age1_share"], "smolt_age"), data["smolt_age"], data["smolt_age_weight"]
        ),
        "binomial_smolt_age": binomial(
            at(x["age1_share"], "binomial_smolt_age"), data["aged_1"], data["aged_2"]
        ),
        "catch": -0.5 * ((at(catch, "catch") - data["catch"]) / data["catch_log_sd"]) ** 2,
        # A log-normal cannot give zero: use the Poisson chance of catching nothing.
        "zero_catch": -exp(at(catch, "zero_catch")),
    }
