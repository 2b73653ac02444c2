"""From the sampler's coordinates to every state of the life cycle, as whole vectors of years.

The coordinates are chosen to be nearly independent in the posterior: they follow what is
counted (smolts by year, 1SW returns, catches) rather than what is causal (parr by cohort,
survival, exploitation). The process equations then become terms of the density. `anchors.py`
supplies the rough estimates that this needs; they never change the posterior.

Adult series start two years before the first smolt year, so that index i holds the spawners
whose age-1 offspring are the smolts of index i.
"""

from dataclasses import dataclass

from grilse.arrays import (
    Array,
    arcsinh,
    autoregression,
    exp,
    inverse_logit,
    join,
    log,
    log_shares,
    softplus,
    sqrt,
    total,
)
from grilse.biology import SEA_AGES, SEXES
from grilse.lifecycle import transitions
from grilse.lifecycle.maturation import (
    Cohort,
    expected_maturation,
    over_smolt_ages,
    smolt_age_offsets,
)
from grilse.lifecycle.parents import Parents, Standard, parents_of
from grilse.lifecycle.transitions import BySeaAge, BySex, Run, both_sexes
from grilse.lifecycle.variants import all_coefficients, all_terms
from grilse.sampling.densities import blend, uniform
from grilse.sampling.target import Values

# Runs whose smolts left before the first smolt year, and so have direct priors.
FIRST_RUNS = {"1SW": 3, "2SW": 4}
SPREADS = {
    "recruitment_sd": "recruitment_sd",
    "survival_sd": "survival_sd",
    **{f"maturation_sd_{sex}": "maturation_sd" for sex in SEXES},
}
_BEND = 0.1


@dataclass(frozen=True)
class States:
    """Abundances are logarithms and rates are logits, as in `transitions`."""

    parameters: dict[str, Array]
    logit_egg_survival: Array
    log_capacity: Array
    parr: Array
    cohort_age1_share: Array
    recruitment_deviation: Array
    smolts: BySex
    post_smolt_survival: Array
    maturation: BySex
    maturation_deviation: BySex
    runs: BySeaAge[Run]
    log_jacobian: list[Array]


def _by_sex(values: Values, name: str) -> BySex:
    return {sex: values[f"{name}_{sex}"] for sex in SEXES}


def _parameters(x: Values, data: Values) -> tuple[dict[str, Array], list[Array]]:
    parameters = {
        name: x[name] for name in ("survival_mean", "smolt_age_effect", *all_coefficients())
    }
    parameters["h2"] = inverse_logit(x["h2"])
    log_jacobian = []
    for name, prior in SPREADS.items():
        parameters[name], term = uniform(x[name], data, prior)
        log_jacobian.append(term)
    return parameters, log_jacobian


def _sea_survival(data: Values) -> BySeaAge[Array]:
    return {age: data[f"sea_survival_{age}"] for age in SEA_AGES}


def _exploitation(x: Values, data: Values, age: str, run: Array) -> tuple[Array, Array]:
    """Logit exploitation and its log Jacobian. A known catch ties it to the size of the run.

    The logit of catch / run is bent smoothly near 1, so that no coordinate is out of bounds.
    """
    log_rate = (
        data[f"exploitation_intercept_{age}"]
        - data[f"exploitation_slope_{age}"] * run
        + data[f"exploitation_scale_{age}"] * x[f"exploitation_{age}"]
    )
    rate = data[f"exploitation_slope_{age}"] * exp(log_rate)
    logit = log_rate - arcsinh((1 - rate) / _BEND) + arcsinh(1 / _BEND)
    return logit, log(1 + rate / sqrt((1 - rate) ** 2 + _BEND**2))


def _at_sea(
    x: Values, data: Values, parameters: Values, maturation: BySex
) -> tuple[BySeaAge[Run], Array, list[Array]]:
    """Every run, post-smolt survival, and their log Jacobians."""
    smolts = transitions.by_sex(x["smolts"], x["female_share"])
    potential = transitions.returning(smolts, maturation, _sea_survival(data))
    survival, term = blend(
        x["post_smolt_survival"],
        x["survival_mean"],
        parameters["survival_sd"],
        data["survival_intercept"] - data["survival_slope"] * both_sexes(potential["1SW"]),
        data["survival_precision"],
    )
    runs, log_jacobian = {}, [term]
    for age, fitted in transitions.surviving(potential, survival).items():
        first = transitions.by_sex(x[f"first_{age}"], x[f"first_female_share_{age}"])
        returns = {sex: join(first[sex], fitted[sex]) for sex in SEXES}
        exploitation, term = _exploitation(x, data, age, both_sexes(returns))
        runs[age] = Run(returns, exploitation, data[f"eggs_per_female_{age}"])
        log_jacobian.append(term)
    return runs, survival, log_jacobian


def spawning_years(
    runs: BySeaAge[Run], sea_survival: BySeaAge[Array], log_male_fecundity_ratio: Array
) -> tuple[Array, Parents]:
    """Eggs and parents of each year whose age-1 smolts are in the fit."""
    spawning = {}
    for age, run in runs.items():
        years = (..., slice(-FIRST_RUNS[age]))
        returns = {sex: run.returns[sex][years] for sex in SEXES}
        spawning[age] = Run(returns, run.exploitation[years], run.eggs_per_female[years])
    next_2sw = {sex: runs["2SW"].returns[sex][..., 1 : 1 - FIRST_RUNS["2SW"]] for sex in SEXES}
    parents = parents_of(spawning, next_2sw, sea_survival, log_male_fecundity_ratio)
    return transitions.egg_deposition(spawning), parents


def parents_of_smolts(parents: Parents, age1_share: Array) -> Parents:
    """The first year's age-2 smolts, whose parents are not in the fit, borrow the next year's."""

    def lagged(trait: BySex) -> BySex:
        return {sex: join(trait[sex][..., :1], trait[sex][..., :-1]) for sex in SEXES}

    return parents.mixed_with(Parents(lagged(parents.before), lagged(parents.after)), age1_share)


def _bred(x: Values, data: Values, parameters: Values, runs: BySeaAge[Run]) -> tuple[Array, BySex]:
    """The eggs that these runs lay, and their offspring's expected logit maturation."""
    eggs, parents = spawning_years(runs, _sea_survival(data), data["male_fecundity_ratio"])
    standard = Standard(_by_sex(data, "parent_mean"), _by_sex(data, "parent_sd"))
    parents = parents_of_smolts(parents, x["age1_share"])
    cohort = Cohort(data["time"], x["smolts"], x["growth"], parents, standard)
    terms = [(data[f"uses_{name}"], term) for name, term in all_terms().items()]
    return eggs, {
        sex: expected_maturation(
            parameters[f"maturation_mean_{sex}"], terms, parameters, cohort, sex
        )
        for sex in SEXES
    }


def _inherited(x: Values, data: Values, parameters: Values, own: BySex, pull: BySex) -> BySex:
    """What each year's maturation gains from earlier years' departures from the usual rate.

    `own` is a year's departure before that gain, and `pull` the share of a change in its
    expectation that it follows. To first order, the parents before selection are the smolts of
    three years earlier, and after it those of four; for age-2 smolts, add a year.
    """
    terms = [(data[f"uses_{name}"], term.slopes(parameters)) for name, term in all_terms().items()]
    before, after = (sum(switch * slopes[when] for switch, slopes in terms) for when in (0, 1))
    sd, young = _by_sex(data, "parent_sd"), inverse_logit(x["age1_share"])
    start, gain = sum(own[sex] / sd[sex] for sex in SEXES) / 2, sum(pull.values()) / 2
    lags = {3: before * young, 4: before * (1 - young) + after * young, 5: after * (1 - young)}
    midparent = autoregression(start, {lag: gain * slope for lag, slope in lags.items()})
    return {sex: pull[sex] * sd[sex] * (midparent - start) / gain for sex in SEXES}


def _maturation(
    x: Values, data: Values, parameters: Values, shift: BySex
) -> tuple[BySex, list[Array]]:
    """Logit maturation before any effect of smolt age, and its log Jacobians.

    It is placed around its expectation, or a small residual spread would make a funnel. That
    expectation depends on earlier maturation, so it is taken at the usual rate and corrected.
    """
    usual = _by_sex(data, "usual_maturation")
    _, expected = _bred(x, data, parameters, _at_sea(x, data, parameters, usual)[0])
    own, pull, log_jacobian = {}, {}, []
    for sex in SEXES:
        sd, precision = parameters[f"maturation_sd_{sex}"], data[f"maturation_precision_{sex}"]
        estimate = data[f"maturation_estimate_{sex}"] - shift[sex]
        placed, term = blend(x[f"maturation_{sex}"], expected[sex], sd, estimate, precision)
        own[sex], pull[sex] = placed - usual[sex], 1 / (1 + precision * sd**2)
        log_jacobian.append(term)
    inherited = _inherited(x, data, parameters, own, pull)
    return {sex: usual[sex] + own[sex] + inherited[sex] for sex in SEXES}, log_jacobian


def states_from(x: Values, data: Values) -> States:
    parameters, of_spreads = _parameters(x, data)

    # The data show both smolt ages together, so the coordinates follow that overall rate.
    offsets = smolt_age_offsets(x["smolt_age_effect"], data["usual_age1_share"])
    shift = {}
    for sex, usual in _by_sex(data, "usual_maturation").items():
        shift[sex] = over_smolt_ages(usual, x["age1_share"], offsets) - usual
        mean_shift = total(shift[sex]) / data["years"]
        parameters[f"maturation_mean_{sex}"] = x[f"maturation_mean_{sex}"] - mean_shift

    linear, of_maturation = _maturation(x, data, parameters, shift)
    maturation = {sex: over_smolt_ages(linear[sex], x["age1_share"], offsets) for sex in SEXES}
    runs, survival, of_runs = _at_sea(x, data, parameters, maturation)
    eggs, expected = _bred(x, data, parameters, runs)

    # Regrouping smolts by cohort has a Jacobian of one. The first smolt year has a direct
    # prior, so the first cohort's age-1 smolts are a coordinate of their own.
    age1, age2 = transitions.divide(x["smolts"], x["age1_share"])
    parr, cohort_age1_share = transitions.combine(
        join(x["first_cohort_age1"], age1[..., 1:]), join(age2[..., 1:], x["last_cohort_age2"])
    )
    # The data fix recruitment at the usual egg deposition, and say little of how far that is
    # from capacity. This Jacobian is one too.
    egg_survival = x["recruitment"] - data["usual_eggs"] + softplus(x["crowding"])
    capacity = x["recruitment"] + softplus(-x["crowding"])
    median_parr = transitions.beverton_holt(eggs, log_shares(egg_survival)[0], capacity)

    return States(
        parameters=parameters,
        logit_egg_survival=egg_survival,
        log_capacity=capacity,
        parr=parr,
        cohort_age1_share=cohort_age1_share,
        recruitment_deviation=parr - median_parr,
        smolts=transitions.by_sex(x["smolts"], x["female_share"]),
        post_smolt_survival=survival,
        maturation=maturation,
        maturation_deviation={sex: linear[sex] - expected[sex] for sex in SEXES},
        runs=runs,
        log_jacobian=of_spreads + of_maturation + of_runs,
    )
