"""A hierarchical two-sample mark-recapture model of each stage's run.

For a run of N fish, of which the trap catches each with probability p, and a later sample (a
second trap, or the spawning grounds) sees each with probability q:

    caught     ~ Binomial(N, p)
    recaptured ~ Binomial(marked, q)
    unmarked   ~ Binomial(N − marked, q)

logit p and logit q are normal across a stage's years, with an optional slope on flow, and so is
log N. A year with few recaptures, or none, therefore borrows its efficiency from the others.
"""

from grilse.arrays import Array, exp, log, log_gamma
from grilse.sampling.densities import binomial, blend, normal, normal_prior, uniform
from grilse.sampling.target import Values

SAMPLES = ("first", "second")


def quantities(x: Values, data: Values) -> tuple[dict[str, Array], dict[str, Array]]:
    """The runs and logit efficiencies, and the terms of their priors."""

    def by_year(by_stage: Array) -> Array:
        return by_stage[..., data["stage"]]

    unseen = exp(x["unseen"])
    run = data["least"] + unseen
    run_sd, run_sd_term = uniform(x["run_sd"], data, "run_sd")
    values = {"run": run}
    terms = {
        "run": normal(log(run), by_year(x["run_mean"]), by_year(run_sd)) + x["unseen"] - log(run),
        "run_mean": normal_prior(x["run_mean"], data, "run") + run_sd_term,
    }
    for sample in SAMPLES:
        sd, sd_term = uniform(x[f"{sample}_sd"], data, "efficiency_sd")
        mean = by_year(x[f"{sample}_mean"]) + by_year(x[f"{sample}_flow"]) * data["flow"]
        # Given the run, the count all but fixes the efficiency.
        seen, missed = data[f"{sample}_seen"] + 0.5, run - data[f"{sample}_seen"] + 0.5
        precision = data[f"{sample}_taken"] * seen * missed / (seen + missed)
        logit, jacobian = blend(x[sample], mean, by_year(sd), log(seen / missed), precision)
        values |= {sample: logit, f"{sample}_sd": sd}
        terms[sample] = normal(logit, mean, by_year(sd)) + jacobian
        terms[f"{sample}_mean"] = (
            normal_prior(x[f"{sample}_mean"], data, "efficiency")
            + normal_prior(x[f"{sample}_flow"], data, "flow_slope")
            + sd_term
        )
    return values, terms


def log_density(x: Values, data: Values) -> dict[str, Array]:
    values, terms = quantities(x, data)
    run = values["run"]
    # The fish that each sample could newly see, and those that it did.
    new = {"first": (run, data["first_seen"]), "second": (run - data["marked"], data["unmarked"])}
    for sample, (available, found) in new.items():
        seen = data[f"{sample}_seen"]
        ways = log_gamma(available + 1) - log_gamma(available - found + 1)
        counts = ways + binomial(values[sample], seen, run - seen)
        terms[f"{sample}_counts"] = data[f"{sample}_taken"] * counts
    return terms
