"""Log-densities on unconstrained scales, up to constants, and one change of variables."""

from grilse.arrays import Array, inverse_logit, log, log_shares, sqrt
from grilse.sampling.target import Values


def normal(x: Array, mean: Array, sd: Array) -> Array:
    return -0.5 * ((x - mean) / sd) ** 2 - log(sd)


def binomial(logit: Array, successes: Array, failures: Array) -> Array:
    log_p, log_rest = log_shares(logit)
    return successes * log_p + failures * log_rest


def normal_prior(x: Array, data: Values, name: str) -> Array:
    return normal(x, data[f"{name}_mean"], data[f"{name}_sd"])


def log_normal_prior(log_x: Array, data: Values, name: str) -> Array:
    return normal(log_x, data[f"{name}_log_mean"], data[f"{name}_log_sd"])


def beta_prior(logit: Array, data: Values, name: str) -> Array:
    """The density of logit p when p is beta: the Jacobian cancels each shape's −1."""
    return binomial(logit, data[f"{name}_a"], data[f"{name}_b"])


def uniform(coordinate: Array, data: Values, name: str) -> tuple[Array, Array]:
    """A value between its prior's bounds, and the density that makes it uniform there."""
    lower, upper = data[f"{name}_lower"], data[f"{name}_upper"]
    return lower + (upper - lower) * inverse_logit(coordinate), binomial(coordinate, 1.0, 1.0)


def blend(
    coordinate: Array, mean: Array, sd: Array, estimate: Array, precision: Array
) -> tuple[Array, Array]:
    """A yearly effect from a coordinate that is near N(0, 1), and the log Jacobian.

    The effect is placed where it would be if the year's data were a normal `estimate` of the
    given `precision`. That is the non-centred form in a year without data, and the centred
    form in a year with plenty. A poor estimate slows the sampler but biases nothing.
    """
    variance = 1 / (sd**-2 + precision)
    centre = mean + variance * precision * (estimate - mean)
    return centre + sqrt(variance) * coordinate, 0.5 * log(variance)
