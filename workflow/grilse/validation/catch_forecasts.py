"""The fish that anglers will catch, by which a river without counts can score its forecasts."""

import numpy as np

from grilse.assessment.forecast import Forecasts
from grilse.fits.observations.fish_caught import catch_cv
from grilse.fits.process.catch_rate import below_one, factor
from grilse.fits.sample_distributions import caught_draws
from grilse.lifecycle.tails import standard_draws
from grilse.prepare.catch_record import CatchRecord
from grilse.projection.current_state import CurrentState


def catch_forecasts(state: CurrentState, runs: Forecasts, rng: np.random.Generator) -> Forecasts:
    """If the river is open. The catch rate drifts on from the last year that was observed."""
    draws, calendar, year = state.fitted.draws, state.calendar, state.observed_years[-1]
    record = CatchRecord.of(state.series, draws.settings.priors.share_caught)
    step, year_sd = draws["share_caught_step"], draws["share_caught_year_sd"]
    usual = draws["usual_share_caught"][:, year - calendar.egg_years[0]]
    rows = np.array([calendar.rows(stage, [year]) for stage in calendar.adults])
    cv = catch_cv(draws["share_caught_sd"], record.uncaught[rows], draws.settings.observation)
    catches: Forecasts = {}
    drift = np.zeros(len(step))
    for ahead, fish in runs.items():
        drift, year = rng.normal(drift, step * np.sqrt(ahead - year)), ahead
        effect = year_sd * standard_draws(rng, len(step), True)
        factors = factor(record.typical_logit[rows], drift) * factor(
            record.expected_logit[rows], effect
        )
        expected = below_one(usual * factors) * np.array([fish[s] for s in calendar.adults])
        caught = caught_draws(expected, cv, rng, None)
        catches[year] = dict(zip(calendar.adults, caught, strict=True))
    return catches
