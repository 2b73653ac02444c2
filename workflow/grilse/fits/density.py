"""The life-cycle model's log posterior: priors, process and observations."""

from grilse.arrays import Array
from grilse.biology import SEA_AGES, SEXES
from grilse.fits.likelihood import log_likelihood
from grilse.fits.states import States, states_from
from grilse.lifecycle.variants import all_coefficients
from grilse.sampling.densities import beta_prior, log_normal_prior, normal, normal_prior
from grilse.sampling.target import Values


def log_prior(states: States, x: Values, data: Values) -> dict[str, Array]:
    """Favreau (2022), Appendix IV. The uniform priors are in `States.log_jacobian`."""
    female, male = (states.parameters[f"maturation_mean_{sex}"] for sex in SEXES)
    terms = {
        "capacity": log_normal_prior(states.log_capacity, data, "capacity"),
        "egg_survival": beta_prior(states.logit_egg_survival, data, "egg_survival"),
        "cohort_age1_share": beta_prior(states.cohort_age1_share, data, "age1_share"),
        "first_age1_share": beta_prior(x["age1_share"][..., :1], data, "age1_share"),
        "first_smolts": log_normal_prior(x["smolts"][..., :1], data, "first_smolts"),
        "female_share": beta_prior(x["female_share"], data, "female_share"),
        "survival_mean": normal_prior(x["survival_mean"], data, "survival_mean"),
        # Only the sums μ + α are identified: these are the priors that μ and α give them.
        "maturation_level": normal_prior((female + male) / 2, data, "maturation_level"),
        "maturation_gap": normal_prior(female - male, data, "maturation_gap"),
        "smolt_age_effect": normal_prior(x["smolt_age_effect"], data, "smolt_age_effect"),
        "growth": normal(x["growth"], 0.0, 1.0),
    }
    for age in SEA_AGES:
        terms |= {
            f"first_{age}": log_normal_prior(x[f"first_{age}"], data, f"first_{age.lower()}"),
            f"first_female_share_{age}": beta_prior(
                x[f"first_female_share_{age}"], data, "first_female_share"
            ),
            f"exploitation_{age}": beta_prior(states.runs[age].exploitation, data, "exploitation"),
        }
    for name in all_coefficients():
        terms[name] = (beta_prior if name == "h2" else normal_prior)(x[name], data, name)
    return terms


def log_process(states: States) -> dict[str, Array]:
    """The yearly residuals of eqs. 2, 9 and 28–35."""
    p = states.parameters
    return {
        "recruitment": normal(states.recruitment_deviation, 0.0, p["recruitment_sd"]),
        "survival": normal(states.post_smolt_survival, p["survival_mean"], p["survival_sd"]),
        **{
            f"maturation_{s}": normal(states.maturation_deviation[s], 0.0, p[f"maturation_sd_{s}"])
            for s in SEXES
        },
    }


def log_density(x: Values, data: Values) -> dict[str, Array]:
    states = states_from(x, data)
    return {
        **log_prior(states, x, data),
        **log_process(states),
        **log_likelihood(states, x, data),
        **{f"jacobian_{i}": term for i, term in enumerate(states.log_jacobian)},
    }
