"""The process error of the years that follow a fit.

The distributions here must be those of `fits/process`. tests/projection/test_process_error.py draws
rivers from the model's prior, and checks that these functions would continue them as it did.
"""

import numpy as np
from scipy.special import expit

from grilse.arrays import Numbers
from grilse.biology import REPEAT
from grilse.lifecycle.forward import Conditions
from grilse.lifecycle.maturation import Residuals
from grilse.lifecycle.tails import standard_draws
from grilse.projection.fitted_river import FittedRiver


def random_year(
    fitted: FittedRiver, before: Conditions, rng: np.random.Generator, levels_shift: bool = False
) -> Conditions:
    """New conditions for each draw, in the year after `before`, with no fishing.

    Each process is drawn from its fitted distribution. The shares of smolt ages and sexes, growth
    and the covariates are instead taken together from a fitted year at random. A random walk has no
    long run, so the levels stay as they are unless `levels_shift`.
    """
    p, calendar = fitted.river.parameters, fitted.river.calendar
    draws = fitted.yearly["smolts"].shape[-1]
    year = rng.integers(fitted.years, size=draws)
    residuals = Residuals(shared="maturation_sd" in p, sexed="maturation_sd_gap" in p)

    def resampled(name: str) -> np.ndarray:
        return fitted.yearly[name][..., year, np.arange(draws)]

    def level(process: str) -> Numbers:
        last = getattr(before, f"{process}_level")
        if levels_shift and f"{process}_level_step" in p:
            return rng.normal(last, p[f"{process}_level_step"])
        return last

    def autoregressive(process: str, innovation: np.ndarray, last_level: Numbers = 0) -> np.ndarray:
        """docs/model.md, eq. 5."""
        if (rho := p.get(f"{process}_persistence")) is None:
            return innovation
        last = getattr(before, f"{process}_deviation") - last_level
        return rho * last + np.sqrt(1 - rho**2) * innovation

    def year_effect(process: str) -> np.ndarray:
        heavy = process in fitted.draws.settings.shifting
        innovation = p[f"{process}_sd"] * standard_draws(rng, draws, heavy)
        return autoregressive(process, innovation, getattr(before, f"{process}_level"))

    def maturation_innovation() -> np.ndarray:
        parts = np.asarray(rng.normal(0, residuals.sd(p)))
        if fitted.draws.series.size_classes:  # The sexes have one share of small fish.
            parts[1] = 0
        return residuals.by_sex(parts)

    def around_mean(name: str) -> np.ndarray:
        return np.asarray(rng.normal(p[f"{name}_mean"], p[f"{name}_sd"], draws))

    recruitment_level, survival_level = level("recruitment"), level("survival")
    return Conditions(
        recruitment_level=recruitment_level,
        recruitment_deviation=recruitment_level + year_effect("recruitment"),
        cohort_ages=resampled("cohort_age_shares"),
        female_share=resampled("female_share"),
        survival_level=survival_level,
        survival_deviation=survival_level + year_effect("survival"),
        survival_effect=resampled("survival_effect"),
        maturation_deviation=autoregressive("maturation", maturation_innovation()),
        maturation_effect=resampled("maturation_effect"),
        growth=resampled("growth"),
        logit_second_maturation=(
            around_mean("second_maturation") if "second_maturation_mean" in p else None
        ),
        repeat_survival=expit(around_mean("repeat_survival"))
        if REPEAT in calendar.adults
        else None,
        return_effect=rng.normal(0, p["return_year_sd"]) if "return_year_sd" in p else None,
        threshold_gap=np.exp(around_mean("threshold_gap")) if "threshold_gap_sd" in p else None,
        drift=rng.normal(size=draws) if "first_late_allele" in p else 0.0,
        exploitation=dict.fromkeys(calendar.adults, 0.0),
        eggs_per_female=fitted.recent_fecundity,
    )
